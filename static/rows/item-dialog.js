// @ts-check
// Adding, renaming and moving an item, in rows/_item_dialog.html.
import { say } from "../grid/wording.js";
import { request } from "../web/http.js";
import { createRecordDialog } from "./record-dialog.js";

/** @import { Item, Items } from "./items.js" */

/**
 * Only a work element has a 4M type. A choice without a value may name the kind that it stands for.
 * @param {HTMLFormElement} form
 */
export function offerWorkType(form) {
  const [kind, workType] = ["kind", "work_type"].map((name) => form.elements.namedItem(name));
  if (!(kind instanceof HTMLSelectElement && workType instanceof HTMLSelectElement && workType.parentElement)) return;
  workType.parentElement.hidden = (kind.value || kind.dataset.suggested) !== "work_element";
  if (workType.parentElement.hidden) workType.value = "";
}

/**
 * @param {HTMLDialogElement} dialog
 * @param {{items: Items, tell: (message: string) => void, onSaved: (parent: number | null) => unknown}} page
 */
export function createItemDialog(dialog, { items, tell, onSaved }) {
  const open = createRecordDialog(dialog, tell);
  const form = dialog.querySelector("form");
  form?.addEventListener("change", () => offerWorkType(form));

  /** @type {(record: Partial<Item>, title: string, send: import("./record-dialog.js").Edit["send"]) => void} */
  const openOn = (record, title, send) =>
    open({
      title,
      record,
      choices: { parent: { label: items.pathOf(record.parent ?? null), find: (text) => items.find(text, record.id) } },
      async send(changed, values) {
        await send(changed, values);
        onSaved(values.parent);
      },
      unsaved: (values) => say(gettext("The item “%(name)s” was not saved."), values),
    });

  return {
    /** @param {number | null} parent */
    add: (parent) => openOn({ parent }, gettext("Add an item"), (_changed, values) => request(items.address, { method: "POST", body: { ...values, nested: true }, adds: true })),
    /** @param {Item} item */
    edit: (item, title = gettext("Rename or move the item")) => openOn(item, title, (body) => request(`${items.address}${item.id}/`, { method: "PATCH", body })),
  };
}
