// Adding, renaming, moving and deleting items.
import { element } from "../../web/dom.js";
import { startFromShown } from "../../web/form-defaults.js";
import { clashPrompt } from "../clash.js";
import { say } from "../wording.js";

export function listenToItemDialog({ source, part, notes, filters, items, itemTree }) {
  const [{ tell }, { filterBy }, { chosenItem }] = [notes, filters, itemTree];
  const dialog = part("item");
  const form = dialog?.querySelector("form");
  let edited = null;
  let openings = 0;
  let searches = 0;

  const option = ({ id, path }) => element("option", { value: id }, path);

  /** The first items that match the search, besides the chosen one and the one that the dialog started with. */
  async function offerParents() {
    const [{ parent }, search, note] = [form.elements, part("item-search"), part("item-found")];
    searches += 1;
    const turn = searches;
    const { count, results, message } = await source.findItems(search.value, edited?.id).catch((refusal) => refusal);
    if (turn !== searches) return;
    note.hidden = Boolean(results) && !search.value && count === results.length;
    search.hidden = note.hidden;
    if (!results) return note.replaceChildren(message);
    const [none, ...others] = parent.options;
    const [chosen, kept] = [parent.value, others.filter((one) => one.selected || one.defaultSelected)];
    const found = results.filter(({ id }) => !kept.some(({ value }) => value === String(id))).map(option);
    parent.replaceChildren(none, ...[...kept, ...found].sort((one, other) => one.text.localeCompare(other.text, undefined, { numeric: true })));
    parent.value = chosen;
    note.textContent = count ? say(gettext("%(offered)s of %(found)s listed."), { offered: results.length, found: count.toLocaleString() }) : gettext("Nothing matches.");
  }

  function open(item) {
    edited = item && { ...item };
    openings += 1;
    const { name, parent, failure_rate: rate } = form.elements;
    const above = item ? items.get(item.parent) : chosenItem();
    part("item-search").value = "";
    part("item-search").hidden = part("item-found").hidden = true;
    parent.replaceChildren(parent.options[0], ...(above ? [option(above)] : []));
    parent.value = above?.id ?? "";
    offerParents();
    name.value = item?.name ?? "";
    if (rate) rate.value = item?.failure_rate ?? "";
    startFromShown(form);
    dialog.querySelector("h2").textContent = item ? gettext("Rename or move the item") : gettext("Add an item");
    show({});
    dialog.showModal();
    name.select();
  }

  function show({ fault = "", clash = [], isSaving = false }) {
    dialog.querySelector(".fault").textContent = fault;
    part("item-clash").replaceChildren(...clash);
    form.ariaBusy = isSaving ? "true" : null;
    part("item-saving").hidden = !isSaving;
  }

  /** Ask about the fields that someone else changed too, and then save the rest. */
  function askAbout(conflicts) {
    const fields = conflicts.map(({ field }) => field);
    const choose = (keepMine) => {
      edited.version = conflicts[0].version;
      save(keepMine ? [] : fields);
    };
    const side = (name) => conflicts.map((conflict) => conflict[name] ?? "").join("\n");
    const labels = fields.map((field) => form.elements[field].labels[0].textContent).join(", ");
    const question = say(gettext("%(fields)s: someone else changed this while you did. Which should it say?"), { fields: labels });
    const button = (label, onclick) => element("button", { type: "button", class: "small", onclick }, label);
    show({ clash: [element("div", { class: "notice warning" }, clashPrompt({ question, theirs: side("theirs"), yours: side("yours"), choose }, button))] });
  }

  /** Only what was changed here is sent, so edits of different fields merge. */
  async function save(theirs = []) {
    if (form.ariaBusy) return;
    const { name, parent, failure_rate: rate } = form.elements;
    const values = { name: name.value, parent: Number(parent.value) || null, ...(rate && { failure_rate: rate.value === "" ? null : Number(rate.value) }) };
    for (const field of theirs) edited[field] = values[field];
    const changed = Object.fromEntries(Object.entries(values).filter(([field, value]) => value !== edited?.[field]));
    const turn = openings;
    show({ isSaving: true });
    try {
      if (edited) await source.changeItem(edited, changed);
      else await source.addItem(values);
      if (turn === openings) dialog.close();
      items.list(values.parent);
      source.askForNews();
    } catch (refusal) {
      // The dialog may have been closed on a request that hung.
      if (turn !== openings || !dialog.open) tell(`${say(gettext("The item “%(name)s” was not saved."), values)} ${refusal.message}`);
      else if (refusal.body.conflicts?.length) askAbout(refusal.body.conflicts);
      else show({ fault: refusal.message });
    }
  }

  async function remove(item) {
    if (!confirm(say(gettext("Delete the item “%(name)s”? Its rows stay, with no item, and the items inside it move up."), item))) return;
    try {
      await source.deleteItem(item);
      filterBy({ item: "" });
      // The button that had the keyboard is about to be switched off.
      part("tree").firstChild.focus();
      source.askForNews();
    } catch (refusal) {
      tell(refusal.message);
    }
  }

  form?.addEventListener("submit", (event) => {
    event.preventDefault();
    save();
  });
  part("item-search")?.addEventListener("input", offerParents);
  part("item-search")?.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  part("add-item")?.addEventListener("click", () => open(null));
  part("edit-item")?.addEventListener("click", () => open(chosenItem()));
  part("delete-item")?.addEventListener("click", () => remove(chosenItem()));
}
