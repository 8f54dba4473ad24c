// @ts-check
// The optional tree of items beside the grid. Choosing an item shows its rows and those of the items under it.
import { createItemDialog } from "../../rows/item-dialog.js";
import { createItemTree } from "../../rows/item-tree.js";
import { NO_ITEM } from "../../rows/items.js";
import { say } from "../wording.js";

/** @param {import("./plug-in.js").Worksheet} sheet */
export function createItemPanel({ source, part, redraw, notes, columns, filters, items }) {
  const [panel, toggle, dialog] = [part("items"), part("toggle-tree"), part("item")];
  /** @type {() => boolean} */
  const isShown = () => columns.choice("tree");
  const chosenItem = () => items.get(Number(filters.valueOf("item")));
  const tree = createItemTree({
    tree: part("tree"),
    items,
    redraw,
    chosen: () => filters.valueOf("item"),
    choose: (item) => filters.filterBy({ item }),
    first: { key: "", label: gettext("All rows") },
    last: { key: String(NO_ITEM), label: gettext("Rows with no item") },
  });

  function draw() {
    panel.hidden = !isShown();
    toggle.ariaPressed = String(isShown());
    if (!isShown()) return;
    tree.draw();
    part("no-items").hidden = items.countIn(null) > 0 || !items.edition;
    for (const button of panel.querySelectorAll("[data-needs-item]")) button.toggleAttribute("disabled", !chosenItem());
  }

  async function remove(item = chosenItem()) {
    if (!item || !confirm(say(gettext("Delete the item “%(name)s”? Its rows stay, with no item, and the items inside it move up."), item))) return;
    try {
      await items.remove(item);
      filters.filterBy({ item: "" });
      // The button that had the keyboard is about to be switched off.
      /** @type {HTMLElement} */ (part("tree").firstChild).focus();
      source.askForNews();
    } catch (/** @type {any} */ refusal) {
      notes.tell(refusal.message);
    }
  }

  toggle.addEventListener("click", () => {
    columns.choose({ tree: !isShown() });
    if (isShown()) items.load();
  });

  if (dialog instanceof HTMLDialogElement) {
    /** @param {number | null} parent */
    const onSaved = (parent) => {
      items.list(parent);
      source.askForNews();
    };
    const { add, edit } = createItemDialog(dialog, { items, tell: notes.tell, onSaved });
    part("add-item").addEventListener("click", () => add(chosenItem()?.id ?? null));
    part("edit-item").addEventListener("click", () => {
      const item = chosenItem();
      if (item) edit(item);
    });
    part("delete-item").addEventListener("click", () => remove());
  }

  return { isShown, draw };
}
