// The columns that this browser shows for this project, with their order and widths, and the height of a row.
import { redraw } from "./redraw.js";
import { setting } from "./setting.js";

const STORE = `kite.worksheet.${setting.project}`;
// The shape of what is stored. Release 1.0.0 stored no number.
const LAYOUT = 2;
// Widths are in pixels at the usual size of text.
const NARROWEST = 40;
const WIDEST = 900;
const TIGHTEST = 0.66;
// Enough of the next column to show that there are more.
const GLIMPSE = 12;
const EXTRA_SHOWN = 12;
const SHOWN_WHEN_USED = ["reference", "classification"];
const WIDTHS = { text: 140, number: 96, rating: 44, priority: 76, rank: 60, score: 66, residual: 112, actions: 190 };
// With one line to a row, a cell's marks stand side by side.
const ONE_LINE_WIDTHS = { rating: 96, priority: 140 };
const OWN_WIDTHS = { reference: 64, item: 124, function: 130, name: 150, classification: 52, severity_class: 110, exposure: 78 };
const RESIDUAL_RATING = 58;
// Codes, which need no share of the room.
const FIXED = ["reference", "classification"];

const known = new Map(setting.columns.map((column) => [column.id, column]));
// No `lines` means rows as tall as their text.
const defaults = () => ({ layout: LAYOUT, shown: {}, widths: {}, order: [], lines: 0, own: [], tree: false });
let chosen = defaults();
let visible = null;
let room = 0;
let scale = 1;

/** Release 1.0.0 stored its defaults along with any choice. Those give way to today's. */
function upgraded(stored) {
  if (!stored || stored.layout) return stored;
  const { order = [], lines = 2 } = stored;
  const listed = [...known.keys()].filter((id) => order.includes(id));
  const wasReordered = listed.some((id, index) => id !== order[index]);
  return { ...stored, order: wasReordered ? order : [], lines: lines === 2 ? 0 : lines };
}

try {
  Object.assign(chosen, upgraded(JSON.parse(localStorage.getItem(STORE))));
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
  choose({ widths: { ...chosen.widths, [id]: width && Math.round(Math.min(WIDEST, Math.max(NARROWEST, width / scale))) } });
}

export function all() {
  const order = [...chosen.order];
  // A column that the stored order lacks goes after its neighbour on the form.
  setting.form_order.forEach((id, index) => order.includes(id) || order.splice(order.indexOf(setting.form_order[index - 1]) + 1, 0, id));
  const places = new Map(order.map((id, index) => [id, index]));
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

/** Without detection ratings, exposure stands in for the scores that need them. */
export function followPriority({ priority_scheme: scheme, priority_method: method }) {
  for (const column of known.values()) {
    if (column.kind !== "score" || column.stage !== "current") continue;
    column.usual ??= column.shown;
    const isEmpty = scheme === "matrix" && ["rpn", setting.main_method].includes(column.id);
    const shown = column.id === method || (column.usual && !isEmpty);
    if (shown === column.shown) continue;
    column.shown = shown;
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
export function fit(width, textScale) {
  if (width !== room || textScale !== scale) [room, scale, visible] = [width, textScale, null];
}

function usualWidth({ id, kind, stage }) {
  if (chosen.lines === 1 && kind in ONE_LINE_WIDTHS) return ONE_LINE_WIDTHS[kind];
  if (kind === "rating" && stage === "residual") return RESIDUAL_RATING;
  return OWN_WIDTHS[id] ?? WIDTHS[kind === "score" && stage === "residual" ? stage : kind];
}

/** Each with its `left` and `width`. */
export function shown() {
  if (visible) return visible;
  const list = all().filter(isShown);
  const grows = (column) => ["text", "actions"].includes(column.kind) && !FIXED.includes(column.id) && !chosen.widths[column.id];
  visible = (list.length ? list : [known.get("name")]).map((column) => ({ ...column, width: Math.round(scale * (chosen.widths[column.id] || usualWidth(column))) }));
  const widthOf = (some) => some.reduce((sum, column) => sum + column.width, 0);
  const filling = (some) => 1 + (room - (some.length < visible.length ? GLIMPSE : 0) - widthOf(some)) / widthOf(some.filter(grows));
  // Where not everything fits, text gives way to keep more of the form in view: to the actions, or at least the priority.
  const upTo = (kind) => visible.slice(0, visible.findLastIndex((column) => column.kind === kind && column.stage === "current") + 1);
  const choices = [[visible, 0.9], [upTo("actions"), 0.9], [upTo("score"), 0.85], [upTo("rank"), TIGHTEST], [upTo("priority"), TIGHTEST]];
  const fitted = choices.find(([some, tightest]) => some.length && filling(some) >= tightest)?.[0] ?? visible;
  // Far from fitting, as on a phone, narrow columns would only make the rows tall.
  const stretch = filling(upTo("priority")) < TIGHTEST * 0.8 ? Math.max(1, filling(fitted)) : Math.max(TIGHTEST, filling(fitted));
  let left = 0;
  for (const column of visible) {
    if (grows(column) && fitted.includes(column)) column.width = Math.floor(column.width * stretch);
    column.left = left;
    left += column.width;
  }
  return visible;
}

meet(chosen.own);
followPriority(setting.page);
