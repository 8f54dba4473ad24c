import { element } from "./dom.js";

const SHOWN_FOR = 7000;

/** Errors stay until they are closed. `action` is `{label, run}`, such as an undo. */
export function toast(message, { error = false, action } = {}) {
  const toasts = document.getElementById("toasts");
  const shown = element("div", { class: error ? "toast error" : "toast" }, element("span", {}, message));
  if (action) {
    const onclick = () => {
      shown.remove();
      action.run();
    };
    shown.append(element("button", { class: "small", onclick }, action.label));
  }
  for (const earlier of [...toasts.children]) if (earlier.firstChild.textContent === message) earlier.remove();
  toasts.append(shown);
  makeClosable(shown);
}

export function makeClosable(shown) {
  const close = () => shown.remove();
  shown.append(element("button", { class: "quiet small", "aria-label": gettext("Close"), onclick: close }, "×"));
  if (!shown.matches(".error")) setTimeout(close, SHOWN_FOR);
}
