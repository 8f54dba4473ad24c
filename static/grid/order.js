// Which rows the grid shows, as a list of ids. A row added here keeps its negative id for as long as the page is open.
import { redraw } from "./redraw.js";
import { setting } from "./setting.js";

/** The blank row at the end, where typing adds a row. */
export const ENTRY = "entry";
/** As the row to go below: above the first one. */
export const TOP = 0;

let ids = setting.page.results.map((row) => row.id);
let indexes = null;
// Unsaved rows pass from tab to tab, so each page counts from a place of its own.
let lastNew = -1e6 * Math.floor(Math.random() * 1e7);
const stored = new Map();
const local = new Map();
let arrive;

/** The page brings only its first rows. `whole` is settled once the rest of the list is here. */
export let isWhole = ids.length >= setting.count;
export const whole = isWhole ? Promise.resolve() : new Promise((resolve) => (arrive = resolve));

/** A new list whenever the rows or their order change. */
export const list = () => ids;
export const size = () => ids.length;
export const total = () => (isWhole ? ids.length : setting.count);
export const lineCount = () => ids.length + (isWhole && setting.can_rate ? 1 : 0);
export const idAt = (index) => (index === ids.length && index < lineCount() ? ENTRY : ids[index]);
export const between = (first, last) => ids.slice(Math.max(0, first), last + 1);

export function indexOf(id) {
  if (id === ENTRY) return lineCount() > ids.length ? ids.length : -1;
  indexes ??= new Map(ids.map((known, index) => [known, index]));
  return indexes.get(id) ?? -1;
}

export const newIds = (count) => Array.from({ length: count }, () => --lastNew);
export const storedId = (id) => stored.get(id) ?? id;
export const localId = (id) => local.get(id) ?? id;

export function rememberStored(added) {
  // A list that came while the answer was lost has these rows twice.
  const twice = Object.values(added).filter((id) => indexOf(id) >= 0);
  if (twice.length) remove(twice);
  for (const [id, given] of Object.entries(added)) {
    stored.set(Number(id), given);
    local.set(given, Number(id));
  }
}

function set(list) {
  ids = list;
  indexes = null;
  redraw();
}

export const equals = (storedIds) => storedIds.length === ids.length && storedIds.every((id, index) => localId(id) === ids[index]);

export function replace(storedIds) {
  set(storedIds.map(localId));
  isWhole = true;
  arrive?.();
}

/** Below the row `after`, at the TOP, or at the end for null. */
export function insert(added, after) {
  const index = after === TOP ? 0 : indexOf(after) + 1 || ids.length;
  set([...ids.slice(0, index), ...added, ...ids.slice(index)]);
}

/** Where these rows stand, for `putBack`. */
export function placesOf(some) {
  const wanted = new Set(some);
  return ids.flatMap((id, index) => (wanted.has(id) ? [[index, id]] : []));
}

/** Returns where the rows stood. */
export function remove(gone) {
  const [leaving, places] = [new Set(gone), placesOf(gone)];
  set(ids.filter((id) => !leaving.has(id)));
  return places;
}

export function putBack(places) {
  const list = [];
  let next = 0;
  for (const [index, id] of places.filter(([, id]) => indexOf(id) < 0)) {
    while (list.length < index && next < ids.length) list.push(ids[next++]);
    list.push(id);
  }
  set(list.concat(ids.slice(next)));
}
