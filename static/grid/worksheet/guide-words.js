// The dialog that applies HAZOP's guide words to a function, and adds the chosen failure modes as rows.
import { element } from "../../web/dom.js";
import { startFromShown } from "../../web/form-defaults.js";
import { withTexts } from "../row-edits.js";
import { say } from "../wording.js";

export function createGuideWords({ source, part, order, values, selection, rowEdits }) {
  const [{ continuesMode, textOf }, { addRows }] = [values, rowEdits];
  const dialog = part("guide");
  const [purpose, list, fault] = ["[name=function]", "ul", ".fault"].map((selector) => dialog?.querySelector(selector));
  let asking = null;

  function entry({ id, guide_word: word, question }) {
    const box = element("input", { type: "checkbox" });
    const name = element("input", { "aria-label": say(gettext("Failure mode for “%(word)s”"), { word }), maxlength: 10000, oninput: () => (box.checked = true) });
    return element("li", { "data-word": id }, element("label", { class: "check" }, box, element("b", {}, word), element("span", { class: "muted" }, question)), name);
  }

  async function suggest() {
    asking?.abort();
    const { signal } = (asking = new AbortController());
    list.hidden = !purpose.value.trim();
    fault.textContent = "";
    if (list.hidden) return;
    try {
      const suggestions = await source.guideWords(purpose.value, signal);
      if (!list.children.length) list.append(...suggestions.map(entry));
      // A default value gives way to whatever the user has typed over it.
      suggestions.forEach(({ name }, index) => (list.children[index].lastChild.defaultValue = name));
    } catch (refusal) {
      if (!signal.aborted) fault.textContent = refusal.message;
    }
  }

  function suggestModes() {
    purpose.value = textOf(selection.active().id, "function").slice(0, purpose.maxLength);
    list.replaceChildren();
    startFromShown(purpose.form);
    dialog.showModal();
    suggest();
  }

  purpose?.addEventListener("input", suggest);
  dialog?.querySelector("form").addEventListener("submit", (event) => {
    const names = [...list.querySelectorAll("li:has(:checked) > input")].map((input) => input.value.trim()).filter(Boolean);
    if (!names.length) {
      fault.textContent = gettext("Tick the failure modes that could really happen.");
      return event.preventDefault();
    }
    let { id, line } = selection.active();
    while (continuesMode(line + 1)) line += 1;
    const entries = names.map((name) => withTexts({ item: textOf(id, "item"), function: purpose.value.trim(), name }));
    addRows(entries, id === order.ENTRY ? null : order.idAt(line), "effect");
  });

  return { suggestModes };
}
