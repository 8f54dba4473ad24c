// The line under the grid that says what the last step did. A toast would cover the cells being typed in.
import { element } from "../web/dom.js";

export function createNotes({ part }) {
  /** `action` is `{label, run}`. */
  function tell(message, action) {
    hush();
    tellToo(message, action);
  }

  /** Beside what is being said already. */
  function tellToo(message, action) {
    const onclick = () => {
      hush();
      part("input").focus({ preventScroll: true });
      action.run();
    };
    const button = action && element("button", { class: "small", onclick }, action.label);
    part("note").append(element("div", {}, element("span", {}, message), button));
  }

  const hush = () => part("note").replaceChildren();

  return { tell, tellToo, hush };
}
