// @ts-check
// The fields that add elements, functions and failures. Enter empties one at once, so the next can be typed meanwhile.
import { say } from "../../grid/wording.js";
import { deliver } from "../../web/http.js";

/** @import { Commands, Page } from "./main.js" */

/**
 * @param {Page} page
 * @returns {Commands}
 */
export function listenToAdding({ api, root, items, tree, panel, chosenId, go, byId, announce, tell }) {
  let queue = Promise.resolve();
  let waiting = 0;

  /**
   * @param {HTMLFormElement} form
   * @param {Record<string, any>} typed
   */
  function bodyOf(form, { serves, ...typed }) {
    const [item, above] = [chosenId() || null, form.closest("[data-function]")];
    if (form.dataset.addsTo === "items") return { ...typed, parent: item, nested: true, suggest_kind: true };
    if (form.dataset.addsTo === "functions") return { ...typed, item, serves: serves ? [Number(serves)] : [] };
    return above ? { ...typed, function: Number(above.getAttribute("data-function")) } : { ...typed, item };
  }

  /**
   * The text goes back into its fields, unless the next one is there already. Then the message alone has it.
   * @param {HTMLFormElement | null} form
   * @param {Record<string, any>} typed
   * @param {string} message
   */
  function giveBack(form, typed, message) {
    const fields = [...(form?.querySelectorAll("input") ?? [])];
    if (!form || fields.some((field) => field.value)) return tell(message);
    for (const field of fields) field.value = typed[field.name];
    // Whoever is typing a list goes straight on, and must not add to the end of this text.
    fields.find((field) => field === document.activeElement)?.select();
    form.querySelector(".fault")?.replaceChildren(message);
  }

  /** @param {HTMLFormElement} form */
  function add(form) {
    const typed = Object.fromEntries(new FormData(form));
    const [body, item, { addsTo, listedAt }] = [bodyOf(form, typed), chosenId(), form.dataset];
    const text = [typed.name, typed.text, typed.requirement].filter(Boolean).join(": ");
    const isListedElsewhere = listedAt && panel.isCurrent();
    for (const field of form.querySelectorAll("input")) field.value = "";
    form.querySelector(".fault")?.replaceChildren();
    form.querySelector("input")?.focus();
    announce(say(gettext("Adding “%(text)s”…"), { text }));
    waiting += 1;
    queue = queue.then(async () => {
      try {
        const added = await deliver(`${api}${addsTo}/`, { body }, announce);
        announce(say(gettext("Added “%(text)s”."), { text: added.path ?? added.text }));
        if (addsTo === "items") {
          tree.open(item);
          items.list(added.parent);
        }
        if (isListedElsewhere && item === chosenId()) go(`?item=${item}&${listedAt}`);
        panel.refresh();
      } catch (/** @type {any} */ refusal) {
        announce("");
        giveBack(item === chosenId() ? byId(form.id) : null, typed, `${say(gettext("“%(text)s” was not added."), { text })} ${refusal.message}`);
      }
      waiting -= 1;
    });
  }

  root.addEventListener("submit", (event) => {
    event.preventDefault();
    add(/** @type {HTMLFormElement} */ (event.target));
  });

  root.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (!(target instanceof HTMLInputElement) || !target.form || event.isComposing) return;
    if (key === "Escape") tree.current().focus();
    if (key !== "ArrowUp" && key !== "ArrowDown") return;
    event.preventDefault();
    const forms = [...root.querySelectorAll("form")];
    forms[forms.indexOf(target.form) + (key === "ArrowUp" ? -1 : 1)]?.querySelector("input")?.focus();
  });

  addEventListener("beforeunload", (event) => {
    if (waiting || panel.fields().some((field) => field.value.trim())) event.preventDefault();
  });

  /** @param {string} id */
  function enter(id) {
    // The view of one function leaves out the failures of none.
    if (byId(id).closest("[hidden]")) {
      byId(id).closest("[hidden]").hidden = false;
      go(`?item=${chosenId()}`);
    }
    byId(id).focus();
  }

  return Object.fromEntries(["new-element", "new-function", "new-failure"].map((id) => [id, () => enter(id)]));
}
