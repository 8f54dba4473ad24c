// Adding, renaming, moving and deleting items.
import { element } from "../dom.js";
import { request } from "../http.js";
import { check } from "../live.js";
import { filterBy } from "./filters.js";
import { chosenItem } from "./item-tree.js";
import * as items from "./items.js";
import { tell } from "./notes.js";
import { part, say, setting } from "./setting.js";

const dialog = part("item");
const form = dialog?.querySelector("form");
let edited = null;

function open(item) {
  edited = item && { ...item };
  const { name, parent, failure_rate: rate } = form.elements;
  const possible = items.inTreeOrder().filter((other) => !items.ancestry(other.id).includes(item));
  parent.replaceChildren(parent.options[0]);
  for (const other of possible) parent.append(element("option", { value: other.id }, items.pathOf(other.id)));
  name.value = item?.name ?? "";
  parent.value = (item ? item.parent : chosenItem()?.id) ?? "";
  if (rate) rate.value = item?.failure_rate ?? "";
  dialog.querySelector("h2").textContent = item ? gettext("Rename or move the item") : gettext("Add an item");
  dialog.querySelector(".fault").textContent = "";
  dialog.showModal();
  name.select();
}

async function save(event) {
  event.preventDefault();
  if (form.ariaBusy) return;
  const { name, parent, failure_rate: rate } = form.elements;
  const values = { name: name.value, parent: Number(parent.value) || null, ...(rate && { failure_rate: rate.value === "" ? null : Number(rate.value) }) };
  const changed = Object.fromEntries(Object.entries(values).filter(([field, value]) => value !== edited?.[field]));
  form.ariaBusy = "true";
  try {
    if (edited) await request(`${setting.api}items/${edited.id}/`, { method: "PATCH", body: { ...changed, version: edited.version } });
    else await request(`${setting.api}items/`, { method: "POST", body: values });
    await items.load();
    dialog.close();
    check();
  } catch (refusal) {
    const [conflict] = refusal.body.conflicts ?? [];
    if (conflict) edited.version = conflict.version;
    dialog.querySelector(".fault").textContent = refusal.message + (conflict ? ` ${gettext("Save again to keep yours.")}` : "");
  }
  form.ariaBusy = null;
}

async function remove(item) {
  if (!confirm(say(gettext("Delete the item “%(name)s”? Its rows stay, with no item, and the items inside it move up."), item))) return;
  try {
    await request(`${setting.api}items/${item.id}/`, { method: "DELETE" });
    filterBy({ item: "" });
    check();
  } catch (refusal) {
    tell(refusal.message);
  }
}

form?.addEventListener("submit", save);
part("add-item")?.addEventListener("click", () => open(null));
part("edit-item")?.addEventListener("click", () => open(chosenItem()));
part("delete-item")?.addEventListener("click", () => remove(chosenItem()));
