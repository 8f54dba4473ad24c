// @ts-check
// Editing, linking and deleting the chosen element's functions, and editing its failures.
import { say } from "../../grid/wording.js";
import { createRecordDialog } from "../../rows/record-dialog.js";
import { request } from "../../web/http.js";
import { toast } from "../../web/toasts.js";

/** @import { Found } from "../../rows/record-dialog.js" */

/**
 * The function or failure that a button stands in, as the page shows it.
 * @param {Element} button
 * @param {"function" | "failure"} kind
 */
function recordAt(button, kind) {
  const shown = button.closest(`[data-${kind}]`);
  /** @param {string} name */
  const text = (name) => shown?.querySelector(`[data-${name}]`)?.textContent ?? "";
  const [id, version] = [kind, "version"].map((name) => Number(shown?.getAttribute(`data-${name}`)));
  const serves = [...(shown?.querySelectorAll("[data-upper]") ?? [])].map((one) => Number(one.getAttribute("data-upper")));
  return { id, version, text: text("text"), requirement: text("requirement"), serves };
}

/**
 * @param {import("./main.js").Page} page
 * @returns {import("./main.js").Commands}
 */
export function functionCommands({ api, items, panel, byId, announce, tell }) {
  const [openFunction, openLink, openFailure] = ["function", "link", "failure"].map((name) => createRecordDialog(byId(`${name}-dialog`), tell));
  const shownItem = () => Number(panel.facts().item) || null;
  const elements = () => ({ label: items.pathOf(shownItem()), find: items.find });
  /** @param {{text?: string}} values */
  const unsaved = (values) => say(gettext("“%(text)s” was not saved."), values);

  /** @type {(query: Record<string, string>, without?: number[]) => Promise<Found>} */
  async function findFunctions(query, without = []) {
    /** @type {{count: number, results: {id: number, item: number | null, text: string}[]}} */
    const { count, results } = await request(`${api}functions/?${new URLSearchParams(query)}`);
    /** @param {number | null} item */
    const place = (item) => (item === shownItem() ? "" : `${item ? items.nameOf(item) : gettext("Whole project")}: `);
    const choices = results.filter(({ id }) => !without.includes(id)).map(({ id, item, text }) => ({ id, label: place(item) + text }));
    return { count: count - results.length + choices.length, choices };
  }

  /** @type {(route: string, body: object) => Promise<void>} */
  async function change(route, body) {
    const { text } = await request(`${api}${route}/`, { method: "PATCH", body });
    announce(say(gettext("Saved “%(text)s”."), { text }));
    panel.refresh();
  }

  /**
   * One link is added to, or taken from, those that it has now, so that someone else's stay.
   * @type {(id: number, upper: number, isLinked: boolean) => Promise<void>}
   */
  async function setLink(id, upper, isLinked) {
    /** @type {{serves: number[], version: number}} */
    const { serves, version } = await request(`${api}functions/${id}/`);
    await change(`functions/${id}`, { serves: [...serves.filter((one) => one !== upper), ...(isLinked ? [upper] : [])], version });
  }

  return {
    "edit-function"(button) {
      const record = { ...recordAt(button, "function"), item: shownItem() };
      openFunction({ record, choices: { item: elements() }, send: (changed) => change(`functions/${record.id}`, changed), unsaved });
    },
    async "delete-function"(button) {
      const address = `${api}functions/${recordAt(button, "function").id}/`;
      const { text, dependents } = await request(`${address}dependents/`);
      if (!confirm([say(gettext("Delete the function “%(text)s”?"), { text }), ...dependents].join("\n"))) return;
      await request(`${address}?detach=${dependents.length > 0}`, { method: "DELETE" }).catch((refusal) => {
        throw refusal.body?.dependents ? new Error(gettext("Something has come to depend on it meanwhile, so it was not deleted.")) : refusal;
      });
      announce(say(gettext("Deleted “%(name)s”."), { name: text }));
      await panel.refresh();
    },
    link(button) {
      const [record, above] = [recordAt(button, "function"), String(shownItem())];
      openLink({
        title: say(gettext("Link “%(text)s”"), record),
        record: {},
        choices: { upper: { find: (q) => findFunctions({ q, above }, record.serves) } },
        send: ({ upper }) => setLink(record.id, upper, true),
        unsaved: () => unsaved(record),
      });
    },
    async unlink(button) {
      const [{ id }, upper] = [recordAt(button, "function"), Number(button.closest("[data-upper]")?.getAttribute("data-upper"))];
      await setLink(id, upper, false);
      const run = () => setLink(id, upper, true).catch((refusal) => tell(refusal.message));
      toast(gettext("The functions are no longer linked."), /** @type {any} */ ({ action: { label: gettext("Undo"), run } }));
    },
    "edit-failure"(button) {
      const [under, item] = [recordAt(button, "function"), shownItem()];
      const record = { ...recordAt(button, "failure"), function: under.id || null, item };
      const own = { label: under.text, find: (/** @type {string} */ q) => findFunctions({ q, item: String(item ?? 0) }) };
      openFailure({ record, choices: { function: own, item: elements() }, send: (changed) => change(`failures/${record.id}`, changed), unsaved });
    },
  };
}
