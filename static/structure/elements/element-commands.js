// @ts-check
// Editing and deleting the chosen element, and giving all of them kinds.
import { say } from "../../grid/wording.js";
import { createItemDialog } from "../../rows/item-dialog.js";
import { NO_ITEM } from "../../rows/items.js";
import { request } from "../../web/http.js";

/**
 * @param {import("./main.js").Page} page
 * @returns {import("./main.js").Commands}
 */
export function elementCommands({ items, tree, panel, chosenId, choose, reveal, refresh, byId, announce, tell }) {
  const dialog = createItemDialog(byId("item-dialog"), { items, tell, onSaved: () => refresh().then(reveal) });

  return {
    edit() {
      const item = items.get(chosenId());
      if (item) dialog.edit(item, gettext("Edit the element"));
    },
    async delete() {
      const item = items.get(chosenId());
      if (!item) return;
      // The question says what is on it now.
      await panel.refresh();
      if (item.id !== chosenId() || !panel.isCurrent()) return;
      if (!confirm(`${say(gettext("Delete the element “%(name)s”?"), item)} ${panel.facts().ifDeleted || gettext("Nothing is on it.")}`)) return;
      await items.remove(item);
      choose(item.previous ?? item.parent ?? NO_ITEM);
      announce(say(gettext("Deleted “%(name)s”."), item));
      await refresh();
      tree.current().focus();
    },
    async "give-kinds"() {
      const { count } = await request(`${items.address}kinds/`, { method: "POST" });
      announce(say(ngettext("%(count)s element got a kind.", "%(count)s elements got a kind.", count), { count: count.toLocaleString() }));
      await refresh();
    },
  };
}
