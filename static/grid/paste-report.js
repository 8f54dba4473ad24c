// @ts-check
// What the last paste left out or had to interpret. Unlike a note, it stays until it is closed.
import { element } from "../web/dom.js";
import { say } from "./wording.js";

/** @param {Pick<import("./types.js").Grid, "part">} grid */
export function createPasteReport({ part }) {
  const closeReport = () => part("report").replaceChildren();

  /**
   * `leftOut` and `made` have the labels of columns, and `lost` says what else did not go in.
   * @param {{leftOut: string[], made: string[], warnings: string[], lost: string[]}} outcome
   */
  function report({ leftOut, made, warnings, lost }) {
    const remarks = [
      leftOut.length && say(gettext("Left out, as no column here takes them: %(columns)s."), { columns: leftOut.join(", ") }),
      ...lost,
      made.length && say(gettext("Kept in new columns at the right: %(columns)s."), { columns: made.join(", ") }),
      ...warnings,
    ].filter(Boolean);
    if (!remarks.length) return closeReport();
    const onclick = () => {
      closeReport();
      part("input").focus({ preventScroll: true });
    };
    const list = element("ul", { tabindex: 0, "aria-label": gettext("About the pasted block") }, ...remarks.map((remark) => element("li", {}, remark)));
    part("report").replaceChildren(element("div", { class: "notice" }, list, element("button", { class: "small", onclick }, gettext("Close"))));
  }

  return { closeReport, report };
}
