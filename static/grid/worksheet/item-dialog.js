// Adding, renaming, moving and deleting items.
import { element } from "../../web/dom.js";
import { startFromShown } from "../../web/form-defaults.js";
import { clashPrompt } from "../clash.js";
import { say } from "../wording.js";

const MOST_OFFERED = 100;

export function listenToItemDialog({ source, part, notes, filters, items, itemTree }) {
  const [{ tell }, { filterBy }, { chosenItem }] = [notes, filters, itemTree];
  const dialog = part("item");
  const form = dialog?.querySelector("form");
  let edited = null;
  let openings = 0;
  let possible = [];

  /** The first items that match the search, and the chosen one. */
  function offerParents(chosen) {
    const { parent } = form.elements;
    const words = part("item-search").value.toLowerCase().split(/\s+/);
    const found = possible.filter(({ path }) => words.every((word) => path.toLowerCase().includes(word)));
    const starting = [...parent.options].find((option) => option.defaultSelected)?.value;
    const offered = new Set([...found.slice(0, MOST_OFFERED).map(({ id }) => id), Number(chosen), Number(starting)]);
    const option = ({ id, path }) => Object.assign(element("option", { value: id }, path), { defaultSelected: String(id) === starting });
    parent.replaceChildren(parent.options[0], ...possible.filter(({ id }) => offered.has(id)).map(option));
    parent.value = chosen;
    const counts = { offered: Math.min(found.length, MOST_OFFERED), found: found.length.toLocaleString() };
    part("item-found").textContent = found.length ? say(gettext("%(offered)s of %(found)s listed."), counts) : gettext("Nothing matches.");
  }

  function open(item) {
    edited = item && { ...item };
    openings += 1;
    const { name, parent, failure_rate: rate } = form.elements;
    possible = items.inTreeOrder().filter((other) => !items.ancestry(other.id).includes(item));
    part("item-search").value = "";
    part("item-search").hidden = part("item-found").hidden = possible.length <= MOST_OFFERED;
    parent.replaceChildren(parent.options[0]);
    offerParents((item ? item.parent : chosenItem()?.id) ?? "");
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
      items.load();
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
  part("item-search")?.addEventListener("input", () => offerParents(form.elements.parent.value));
  part("item-search")?.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  part("add-item")?.addEventListener("click", () => open(null));
  part("edit-item")?.addEventListener("click", () => open(chosenItem()));
  part("delete-item")?.addEventListener("click", () => remove(chosenItem()));
}
