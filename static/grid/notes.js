// The line under the grid that says what the last step did. A toast would cover the cells being typed in.
import { element } from "../web/dom.js";
import { part } from "./setting.js";

/** `action` is `{label, run}`. */
export function tell(message, action) {
  hush();
  tellToo(message, action);
}

/** Beside what is being said already. */
export function tellToo(message, action) {
  const onclick = () => {
    hush();
    part("input").focus({ preventScroll: true });
    action.run();
  };
  const button = action && element("button", { class: "small", onclick }, action.label);
  part("note").append(element("div", {}, element("span", {}, message), button));
}

export const hush = () => part("note").replaceChildren();
