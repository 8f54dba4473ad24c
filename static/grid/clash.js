// @ts-check
// The one prompt for whatever two people changed at once: both values, and a choice.
import { element } from "../web/dom.js";

/**
 * `button` makes a button that does something.
 * @param {{question: string, theirs: string, yours: string, choose: (keepMine: boolean) => void}} clash
 * @param {(label: string, does: () => void) => Element} button
 */
export function clashPrompt({ question, theirs, yours, choose }, button) {
  /** @type {(label: string, text: string, choice: Element) => Element} */
  const side = (label, text, choice) => element("div", {}, element("b", {}, label), element("p", { class: "typed" }, text || gettext("(empty)")), choice);
  return element(
    "div",
    { class: "stack" },
    element("p", {}, question),
    element(
      "div",
      { class: "sides" },
      side(gettext("Theirs"), theirs, button(gettext("Keep theirs"), () => choose(false))),
      side(gettext("Yours"), yours, button(gettext("Keep mine"), () => choose(true))),
    ),
  );
}
