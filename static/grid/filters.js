// Search, filters and sort: the controls, the address, and fetching the list of rows that they ask for.
// The plain worksheet follows other people's changes by itself. A sorted or filtered one holds still, so that a
// row does not leave from under the cursor because it was just rated, and offers to refresh.
import { element } from "../web/dom.js";
import { pause, request } from "../web/http.js";
import * as columns from "./columns.js";
import { scroller, sizeGrid, topOf } from "./geometry.js";
import { tell } from "./notes.js";
import * as order from "./order.js";
import * as outbox from "./outbox.js";
import { redraw } from "./redraw.js";
import * as rows from "./rows.js";
import * as selection from "./selection.js";
import { part, setting } from "./setting.js";

const FILTERS = ["q", "item", "severity", "occurrence", "detection", "priority", "risk_class", "show"];
// A priority column holds the risk class, and sorts by it.
const SORTS_BY = new Map([["action_priority", "risk_class"], ["residual_action_priority", "residual_risk_class"]]);
const TYPING_PAUSE = 250;
const form = part("filters");
const busyTests = [];
const readers = [];
let query = new URLSearchParams(location.search);
// What the next list of rows is for: "new" filters, a "refresh" that was asked for, or "news" of a change.
let owed = null;
let fetching = false;
let wake = () => {};
// A list made while scores were behind is replaced unasked, unless the user has begun to work in it.
let isProvisional = !setting.page.current;
let typing;

export let isOutdated = false;
export const isFetching = () => owed === "new";
export const valueOf = (name) => query.get(name) ?? "";
export const isFiltered = () => FILTERS.some(valueOf);
export const isSorted = () => Boolean(valueOf("sort"));
const sortedColumn = (name) => [...SORTS_BY].find(([, by]) => by === name)?.[0] ?? name;
export const sorting = () => ({ id: sortedColumn(valueOf("sort").replace(/^-/, "")), reversed: valueOf("sort").startsWith("-") });
export const sortBy = (sort) => filterBy({ sort: sort.replace(/[^-].*/s, (id) => SORTS_BY.get(id) ?? id) });
/** The list is not replaced while one of these tests holds. */
export const holdIf = (test) => busyTests.push(test);

export const onArrival = (reader) => readers.push(reader);

// What the user asks for does not wait for a save that hangs.
const isBusy = (reason) => (outbox.isSaving() && (reason === "news" || !outbox.delay())) || busyTests.some((test) => test());

export function filterBy(values, { replace = false } = {}) {
  for (const [name, value] of Object.entries({ ...values, row: "" })) {
    if (value === "") query.delete(name);
    else query.set(name, value);
  }
  history[replace ? "replaceState" : "pushState"](null, "", `${location.pathname}?${query}`.replace(/\?$/, ""));
  showControls();
  ask("new");
}

export const clearFilters = () => filterBy(Object.fromEntries(FILTERS.map((name) => [name, ""])));

export function ask(reason) {
  const urgency = [null, "news", "refresh", "new"];
  if (urgency.indexOf(reason) > urgency.indexOf(owed)) owed = reason;
  if (reason !== "news") wake();
  redraw();
  if (!fetching) keepUp();
}

function adopt(answer, reason) {
  const { id: first, line } = selection.active();
  const down = topOf(line) - scroller.scrollTop;
  // A row with a refused cell stays in view, even if someone has deleted it.
  const faulty = reason === "news" ? order.placesOf(outbox.held.flatMap((step) => step.faults.map(({ cell }) => cell?.row))) : [];
  order.replace(answer.ids);
  order.putBack(faulty);
  outbox.showAgain();
  sizeGrid();
  isOutdated = false;
  isProvisional = !answer.current;
  if (reason === "new") selection.select(0, selection.active().place);
  else if (reason === "refresh") selection.reveal();
  else if (scroller.scrollTop > 0 && order.indexOf(first) >= 0) scroller.scrollTop = topOf(order.indexOf(first)) - down;
}

/** Returns whether the answer settled what was owed. */
function take(answer, reason) {
  if (!order.isWhole) adopt(answer, reason);
  else if (isBusy(reason) || answer.version < rows.savedVersion) return false;
  else if (reason !== "news") adopt(answer, reason);
  else if (order.equals(answer.ids)) isOutdated = false;
  else if ((isFiltered() || isSorted()) && order.size() && !(isProvisional && !rows.savedVersion)) isOutdated = true;
  else adopt(answer, reason);
  return true;
}

async function keepUp() {
  fetching = true;
  while (owed) {
    while (order.isWhole && isBusy(owed)) await pause(100);
    const [reason, asked, began] = [owed, String(query), performance.now()];
    if (reason === "news") owed = null;
    let isSettled = false;
    try {
      const answer = await request(`${setting.api}worksheet/order/?${asked}`);
      for (const reader of readers) reader(answer);
      isSettled = asked === String(query) && take(answer, reason);
    } catch (refusal) {
      isSettled = refusal.status >= 400 && refusal.status < 500;
      if (reason !== "news") tell(refusal.message);
    }
    if (!isSettled) owed ??= reason;
    else if (reason !== "news" && owed === reason) owed = null;
    redraw();
    // A long list is asked for less often, so that following changes takes a small share of the server's time.
    const rest = owed && owed !== "news" ? (asked === String(query) ? 500 : 0) : Math.max(500, 8 * (performance.now() - began));
    await Promise.race([pause(rest), new Promise((resolve) => (wake = resolve))]);
  }
  fetching = false;
}

function showControls() {
  const sorted = columns.byId(sorting().id);
  if (sorted && !columns.isShown(sorted)) columns.show(sorted.id, true);
  const sorts = columns.all().filter((column) => column.kind !== "actions" && (column.kind === "score" || columns.isShown(column) || column.id === sorting().id));
  const option = (value, label) => element("option", { value }, label);
  const { sort } = form.elements;
  sort.replaceChildren(sort.options[0], option("number", gettext("Row number")), ...sorts.map((column) => option(column.id, column.label)));
  for (const control of form.elements) {
    if (!control.name || (control === document.activeElement && control.name === "q" && control.value.trim() === valueOf("q"))) continue;
    if (control.name === "reversed") Object.assign(control, { checked: sorting().reversed, disabled: !isSorted() });
    else control.value = control.name === "sort" ? sorting().id : valueOf(control.name);
  }
}

/** After the controls were made anew for other scales: drop the filters that they no longer offer. */
export function fitControls() {
  const isOffered = (name) => [...(form.elements[name]?.options ?? [])].some((option) => option.value === valueOf(name));
  const gone = ["severity", "occurrence", "detection", "risk_class"].filter((name) => valueOf(name) && !isOffered(name));
  if (valueOf("priority") && !form.elements.risk_class) gone.push("priority");
  if (gone.length) filterBy(Object.fromEntries(gone.map((name) => [name, ""])), { replace: true });
  else showControls();
}

/** A removable chip for each filter that is on. `itemName` gives an item's name from its id. */
export function chips(itemName) {
  const label = (name) => {
    if (name === "item") return `${gettext("Item")}: ${itemName(Number(valueOf(name)))}`;
    if (name === "priority") return `${gettext("Action Priority")}: ${valueOf(name)}`;
    const control = form.elements[name];
    const chosen = control?.selectedOptions[0]?.text ?? valueOf(name);
    return name === "show" ? chosen : `${control?.labels[0].textContent ?? name}: ${chosen}${name === "sort" && sorting().reversed ? ` (${gettext("reversed")})` : ""}`;
  };
  return [...FILTERS.slice(1), "sort"].filter(valueOf).map((name) => ({ name, label: label(name) }));
}

function search() {
  clearTimeout(typing);
  const q = part("search").value.trim();
  if (q !== valueOf("q")) filterBy({ q }, { replace: Boolean(valueOf("q") && q) });
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("change", ({ target }) => {
  const { sort, reversed } = form.elements;
  if (target === sort || target === reversed) sortBy(sort.value && (reversed.checked ? "-" : "") + sort.value);
  else if (target.name !== "q") filterBy({ [target.name]: target.value });
});
form.querySelector("details").addEventListener("toggle", showControls);
for (const type of ["input", "compositionend"]) {
  part("search").addEventListener(type, (event) => {
    clearTimeout(typing);
    if (!event.isComposing) typing = setTimeout(search, TYPING_PAUSE);
  });
}
part("search").addEventListener("keydown", (event) => {
  if (event.isComposing || !["Enter", "ArrowDown"].includes(event.key)) return;
  event.preventDefault();
  search();
  part("input").focus({ preventScroll: true });
});
addEventListener("popstate", () => {
  query = new URLSearchParams(location.search);
  showControls();
  ask("new");
});

// On a slow network, people start a search before this script has come.
const typedEarly = document.activeElement === part("search") && part("search").value;
showControls();
if (typedEarly) {
  part("search").value = typedEarly;
  typing = setTimeout(search, TYPING_PAUSE);
}
