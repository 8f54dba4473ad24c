// @ts-check
// What the last paste left out or had to interpret. Unlike a note, it stays until it is closed.
import { element } from "../web/dom.js";
import * as columns from "./columns.js";
import { counted, part, say, setting } from "./setting.js";

export const closeReport = () => part("report")?.replaceChildren();

/** @param {number} count */
function actionsLost(count) {
  const lost = say(ngettext("One action was left out.", "%(count)s actions were left out.", count), counted(count));
  return `${lost} ${setting.can_edit ? gettext("Only new rows take pasted actions. Add the others on their rows' pages, or import the file.") : gettext("A facilitator adds actions.")}`;
}

/**
 * `leftOut` has labels, and `made` the ids of new columns.
 * @param {{leftOut: string[], made: string[], warnings: string[], lostActions: number, lostRatings: number}} outcome
 */
export function report({ leftOut, made, warnings, lostActions, lostRatings }) {
  const unrated = ngettext("One rating was left out.", "%(count)s ratings were left out.", lostRatings);
  const remarks = [
    leftOut.length && say(gettext("Left out, as no column here takes them: %(columns)s."), { columns: leftOut.join(", ") }),
    lostActions && actionsLost(lostActions),
    lostRatings && `${say(unrated, counted(lostRatings))} ${gettext("A proposed row can be rated once a facilitator has accepted it.")}`,
    made.length && say(gettext("Kept in new columns at the right: %(columns)s."), { columns: made.map((id) => columns.byId(id).label).join(", ") }),
    ...warnings,
  ].filter(Boolean);
  if (!remarks.length) return closeReport();
  const onclick = () => {
    closeReport();
    part("input")?.focus({ preventScroll: true });
  };
  const list = element("ul", { tabindex: 0, "aria-label": gettext("About the pasted block") }, ...remarks.map((remark) => element("li", {}, remark)));
  part("report")?.replaceChildren(element("div", { class: "notice" }, list, element("button", { class: "small", onclick }, gettext("Close"))));
}
