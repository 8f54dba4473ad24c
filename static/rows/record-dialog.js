// @ts-check
// A dialog that edits an item, a function or a failure through the API, and its choices among any number of those.
import { clashPrompt } from "../grid/clash.js";
import { say } from "../grid/wording.js";
import { element } from "../web/dom.js";
import { startFromShown } from "../web/form-defaults.js";

/** @typedef {{id: number, label: string}} Choice */
/** @typedef {{count: number, choices: Choice[]}} Found */
/** @typedef {Record<string, any>} Values */
/** @typedef {{field: string, version: number, theirs: unknown, yours: unknown}} Conflict */
/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Field */

/**
 * @typedef {object} Edit
 * @property {string} [title]
 * @property {Values} record What the fields start from, and its `version`.
 * @property {Record<string, {label?: string, find: (text: string) => Promise<Found>}>} [choices] With the label of the one it has.
 * @property {(changed: Values, values: Values) => Promise<unknown>} send `changed` has the `version` too.
 * @property {(values: Values) => string} unsaved Says what was lost, if a refusal comes after the dialog has closed.
 */

/** @type {(within: Element, selector: string) => any} */
const inside = (within, selector) => within.querySelector(selector);

/**
 * Of rows/_searched_choice.html. Returns what starts it afresh.
 * @param {HTMLSelectElement} select
 */
function searchedChoice(select) {
  const field = /** @type {Element} */ (select.parentElement);
  /** @type {[HTMLInputElement, HTMLElement]} */
  const [search, note] = [inside(field, "[type=search]"), inside(field, "[role=status]")];
  /** @type {(text: string) => Promise<Found>} */
  let find;
  let searches = 0;

  /** @param {Choice} choice */
  const option = ({ id, label }) => element("option", { value: id }, label);

  /** The first that match the search, besides the chosen one and the one that the dialog started with. */
  async function offer() {
    searches += 1;
    const turn = searches;
    const { count, choices, message } = await find(search.value).catch((refusal) => refusal);
    if (turn !== searches) return;
    note.hidden = Boolean(choices) && !search.value && count === choices.length;
    search.hidden = note.hidden;
    if (!choices) return note.replaceChildren(message);
    const [none, ...others] = select.options;
    const [chosen, kept] = [select.value, new Map(others.filter((one) => one.selected || one.defaultSelected).map((one) => [one.value, one]))];
    const found = choices.map((/** @type {Choice} */ one) => kept.get(String(one.id)) ?? option(one));
    select.replaceChildren(none, ...new Set([...found, ...kept.values()]));
    select.value = chosen;
    note.textContent = count ? say(gettext("%(offered)s of %(found)s listed."), { offered: choices.length, found: count.toLocaleString() }) : gettext("Nothing matches.");
  }

  search.addEventListener("input", offer);
  search.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    select.focus();
  });

  /** @type {(start: Choice | null, source: typeof find) => void} */
  return (start, source) => {
    [find, search.value, search.hidden, note.hidden] = [source, "", true, true];
    select.replaceChildren(select.options[0], ...(start ? [option(start)] : []));
    offer();
  };
}

/** @param {Field} field */
function sentFor(field) {
  if (!field.matches("[type=number], [data-searched]")) return field.value;
  return field.value === "" ? null : Number(field.value);
}

/**
 * Its form ends with rows/_dialog_end.html. Returns what opens it.
 * @param {HTMLDialogElement} dialog
 * @param {(message: string) => void} tell
 */
export function createRecordDialog(dialog, tell) {
  /** @type {HTMLFormElement} */
  const form = inside(dialog, "form");
  const fields = /** @type {Field[]} */ ([...form.querySelectorAll("[name]")]);
  const searched = new Map([...form.querySelectorAll("select")].filter((one) => "searched" in one.dataset).map((one) => [one.name, searchedChoice(one)]));
  /** @type {Edit & {known: Values}} */
  let edit;

  const read = () => Object.fromEntries(fields.map((field) => [field.name, sentFor(field)]));

  /** @param {{fault?: string, clash?: Element[], isSaving?: boolean}} state */
  function show({ fault = "", clash = [], isSaving = false }) {
    inside(form, ".fault").textContent = fault;
    inside(form, ".clash").replaceChildren(...clash);
    inside(form, "[data-saving]").hidden = !isSaving;
    form.ariaBusy = isSaving ? "true" : null;
  }

  /**
   * Ask about the fields that someone else changed too, and then save the rest.
   * @param {Conflict[]} conflicts
   */
  function askAbout(conflicts) {
    const names = conflicts.map(({ field }) => field);
    const clashing = fields.filter(({ name }) => names.includes(name));
    /** @param {boolean} keepMine */
    const choose = (keepMine) => {
      edit.known.version = conflicts[0].version;
      save(keepMine ? [] : names);
    };
    /** @type {(name: string, value: unknown) => unknown} */
    const worded = (name, value) => [...form.querySelectorAll(`[name="${name}"]:not([data-searched]) option`)].find((one) => one.getAttribute("value") === value)?.textContent ?? value;
    /** @param {"theirs" | "yours"} whose */
    const side = (whose) => conflicts.map((conflict) => worded(conflict.field, conflict[whose]) ?? "").join("\n");
    const labels = clashing.map((field) => field.labels?.[0].textContent).join(", ");
    const question = say(gettext("%(fields)s: someone else changed this while you did. Which should it say?"), { fields: labels });
    /** @type {(label: string, onclick: () => void) => Element} */
    const button = (label, onclick) => element("button", { type: "button", class: "small", onclick }, label);
    show({ clash: [element("div", { class: "notice warning" }, clashPrompt({ question, theirs: side("theirs"), yours: side("yours"), choose }, button))] });
  }

  /**
   * Only what was changed here is sent, so edits of different fields merge.
   * @param {string[]} theirs
   */
  async function save(theirs = []) {
    if (form.ariaBusy) return;
    const [own, values] = [edit, read()];
    for (const name of theirs) own.known[name] = values[name];
    const changed = Object.fromEntries(Object.entries(values).filter(([name, value]) => value !== own.known[name]));
    show({ isSaving: true });
    try {
      await own.send({ ...changed, version: own.known.version }, values);
      if (own === edit) dialog.close();
    } catch (/** @type {any} */ refusal) {
      // The dialog may have been closed on a request that hung.
      if (own !== edit || !dialog.open) tell(`${own.unsaved(values)} ${refusal.message}`);
      else if (refusal.body?.conflicts?.length) askAbout(refusal.body.conflicts);
      else show({ fault: refusal.message });
    }
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    save();
  });
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing || !(event.target instanceof HTMLTextAreaElement)) return;
    event.preventDefault();
    form.requestSubmit();
  });

  /** @param {Edit} asked */
  return (asked) => {
    const { title, record, choices = {} } = asked;
    for (const [name, { label = "", find }] of Object.entries(choices)) searched.get(name)?.(record[name] ? { id: record[name], label } : null, find);
    for (const field of fields) field.value = record[field.name] ?? "";
    form.dispatchEvent(new Event("change"));
    startFromShown(form);
    // As the fields hold them: one of a single line drops a text's line breaks, which is no edit.
    edit = { ...asked, known: { ...read(), version: record.version } };
    if (title) inside(dialog, "h2").textContent = title;
    show({});
    dialog.showModal();
    if ("select" in fields[0]) fields[0].select();
  };
}
