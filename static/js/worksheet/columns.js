// The columns that this browser shows for this project, with their order and widths, and the height of a row.
import { redraw } from "./redraw.js";
import { setting } from "./setting.js";

const STORE = `kite.worksheet.${setting.project}`;
const NARROWEST = 44;
const WIDEST = 900;
const TIGHTEST = 0.75;
// Enough of the next column to show that there are more.
const GLIMPSE = 24;
const EXTRA_SHOWN = 12;
const SHOWN_WHEN_USED = ["reference", "classification"];
const WIDTHS = { text: 150, number: 96, rating: 58, priority: 84, score: 78, residual: 112, actions: 170 };
// With one line to a row, a cell's marks stand side by side.
const ONE_LINE_WIDTHS = { rating: 96, priority: 140 };
const OWN_WIDTHS = { rpn: 72, reference: 72, item: 122, function: 98, name: 164, classification: 72, severity_class: 110 };

const known = new Map(setting.columns.map((column) => [column.id, column]));
const defaults = () => ({ shown: {}, widths: {}, order: [], lines: 2, own: [], tree: false });
let chosen = defaults();
let visible = null;
let room = 0;

try {
  Object.assign(chosen, JSON.parse(localStorage.getItem(STORE)));
} catch {
  // Storage is switched off, and choices last as long as the page.
}

function changed() {
  visible = null;
  redraw();
}

export function choose(choices) {
  Object.assign(chosen, choices);
  changed();
  try {
    localStorage.setItem(STORE, JSON.stringify(chosen));
  } catch {
    // As above.
  }
}

export const choice = (name) => chosen[name];
export const byId = (id) => known.get(id);
export const isShown = (column) => chosen.shown[column.id] ?? column.shown;
export const show = (id, shown) => choose({ shown: { ...chosen.shown, [id]: shown } });
export const reset = () => choose({ ...defaults(), own: chosen.own, tree: chosen.tree });

export function resize(id, width) {
  choose({ widths: { ...chosen.widths, [id]: width && Math.round(Math.min(WIDEST, Math.max(NARROWEST, width))) } });
}

export function all() {
  const places = new Map(chosen.order.map((id, index) => [id, index]));
  const place = (column) => places.get(column.id) ?? places.size;
  return [...known.values()].sort((one, other) => place(one) - place(other));
}

/** Put a column where another is. */
export function move(id, otherId) {
  const order = all().map((column) => column.id);
  const to = order.indexOf(otherId);
  order.splice(to, 0, ...order.splice(order.indexOf(id), 1));
  choose({ order });
}

/** Learn, from their ids, which columns hold something: the extra ones, and those that are left out while empty. */
export function meet(ids) {
  for (const id of ids) {
    if (SHOWN_WHEN_USED.includes(id) && !known.get(id).shown) {
      known.get(id).shown = true;
      changed();
    }
    if (known.has(id) || !id.startsWith("extra.")) continue;
    const [header, shown] = [id.slice("extra.".length), known.size - setting.columns.length < EXTRA_SHOWN];
    known.set(id, { id, label: header, name: header, kind: "text", group: gettext("Your own"), choices: [], shown });
    changed();
  }
}

/** The server learns of a column with its first text. Until then only this browser has it. */
export function addOwn(header) {
  const id = `extra.${header}`;
  meet([id]);
  choose({ own: [...new Set([...chosen.own, id])] });
  show(id, true);
}

/** Text columns that nobody has sized share what is left of this width. */
export function fit(width) {
  if (width !== room) [room, visible] = [width, null];
}

function usualWidth({ id, kind, stage }) {
  if (chosen.lines === 1 && kind in ONE_LINE_WIDTHS) return ONE_LINE_WIDTHS[kind];
  return OWN_WIDTHS[id] ?? WIDTHS[kind === "score" && stage === "residual" ? stage : kind];
}

/** Each with its `left` and `width`. */
export function shown() {
  if (visible) return visible;
  const list = all().filter(isShown);
  const grows = (column) => column.kind === "text" && !chosen.widths[column.id];
  visible = (list.length ? list : [known.get("name")]).map((column) => ({ ...column, width: chosen.widths[column.id] || usualWidth(column) }));
  const widthOf = (some) => some.reduce((sum, column) => sum + column.width, 0);
  // Where not everything fits, the text before the scores gives way a little, to keep the scores in view.
  const fitted = widthOf(visible) > room ? visible.slice(0, visible.findIndex((column) => column.id === setting.main_method) + 1) : visible;
  const filling = (width) => 1 + (width - widthOf(fitted)) / widthOf(fitted.filter(grows));
  const stretch = fitted.length < visible.length ? Math.min(1, filling(room - GLIMPSE)) : filling(room);
  let left = 0;
  for (const column of visible) {
    if (stretch >= TIGHTEST && grows(column) && fitted.includes(column)) column.width = Math.floor(column.width * stretch);
    column.left = left;
    left += column.width;
  }
  return visible;
}

meet(chosen.own);
