// Changing whole rows: adding, duplicating, moving, deleting and accepting them.
import * as columns from "./columns.js";
import { isTooMany, withItem, withRows } from "./edits.js";
import { isFiltered, isSorted } from "./filters.js";
import { perform, undo } from "./history.js";
import { tell } from "./notes.js";
import * as order from "./order.js";
import * as outbox from "./outbox.js";
import { ratingCell } from "./ratings.js";
import * as rows from "./rows.js";
import * as selection from "./selection.js";
import { counted, say, setting } from "./setting.js";
import { makeStep } from "./steps.js";
import { continuesMode, isOwnProposal, isProposal, ratingOf, rowName, textOf } from "./values.js";

// The server copies these again, so that a new cause stays with a mode that someone has just renamed.
const FOLLOWED = [...setting.mode_columns, "effect"];
const OF_THE_MODE = [...FOLLOWED, "classification", "mode_ratio", "effect_probability", "operating_time", "severity_class", "mission_phase"];

const textCell = (row, column, value) => ({ row, column, value, was: "" });

/** Add a row for each entry, which is a function from the new row's id to its cells. */
export function addRows(entries, after, columnId, onSaved) {
  const ids = order.newIds(entries.length);
  const cells = entries.flatMap((cellsOf, index) => cellsOf(ids[index])).filter((cell) => cell.value || cell.copyOf);
  perform({ add: [{ rows: ids, after }], cells: withItem(ids, cells), onSaved });
  selection.goTo(ids[0], columnId);
}

export const withTexts = (texts) => (row) => Object.entries(texts).map(([column, value]) => textCell(row, column, value));

/** As many blank rows as are selected. */
export function addBlank({ above = false } = {}) {
  const { ids } = selection.chosen();
  if (isTooMany(ids.length)) return;
  const after = above ? (order.idAt(selection.range().top - 1) ?? order.TOP) : (ids.at(-1) ?? null);
  addRows(Array(ids.length || 1).fill(() => []), after);
}

/** Other experts' ratings are theirs to give, and stay behind. */
function copyOf(original, copied) {
  const texts = copied.filter((column) => ["text", "number"].includes(column.kind));
  const rated = setting.can_edit ? copied.filter((column) => column.kind === "rating") : [];
  const ratingCells = (row, column) => {
    const rating = ratingOf(original, column);
    return ["expert", "agreed", "imported"].map((source) => ratingCell(row, column, source, rating[source], rating.reason));
  };
  const cellsOf = (row) => [
    ...texts.map((column) => ({ ...textCell(row, column.id, textOf(original, column.id)), copyOf: FOLLOWED.includes(column.id) ? original : undefined })),
    ...rated.flatMap((column) => ratingCells(row, column)),
  ];
  return Object.assign(cellsOf, { leavesRatings: rated.some((column) => ratingOf(original, column).others) });
}

function addCopies(ids, copied, after, columnId) {
  const copies = ids.map((id) => copyOf(id, copied));
  const onSaved = () => {
    if (copies.some((copy) => copy.leavesRatings)) tell(gettext("Other experts' ratings are not copied. They rate the new row themselves."));
  };
  addRows(copies, after, columnId, onSaved);
}

export function duplicate() {
  const { ids } = selection.chosen();
  if (!ids.length || isTooMany(ids.length)) return;
  // An ID names one row, and a residual rating rests on actions, which stay with the original.
  const isCopied = (column) => column.id !== "reference" && column.stage !== "residual";
  withRows(ids, () => addCopies(ids, columns.all().filter(isCopied), ids.at(-1)));
}

/** A new row at the end of the mode's group, with what belongs to the mode and its effect. */
export function addCause() {
  const { id } = selection.active();
  const original = id === order.ENTRY ? order.idAt(order.size() - 1) : id;
  if (original === undefined) return;
  withRows([original], () => {
    if (!textOf(original, "name")) return tell(say(gettext("%(row)s has no failure mode yet. Type that first."), { row: rowName(original) }));
    let last = order.indexOf(original);
    while (continuesMode(last + 1)) last += 1;
    const copied = columns.all().filter((column) => OF_THE_MODE.includes(column.id) || column.id === "severity");
    if (!columns.isShown(columns.byId("cause"))) columns.show("cause", true);
    addCopies([original], copied, order.idAt(last), "cause");
  });
}

export function move(by) {
  if (isSorted() || isFiltered()) return tell(gettext("Rows can be moved in the worksheet's own order. Clear the sort and the filters first."));
  const { ids } = selection.chosen();
  const { top } = selection.range();
  const after = by < 0 ? (order.idAt(top - 2) ?? order.TOP) : order.idAt(top + ids.length);
  if (!ids.length || top + by < 0 || top + ids.length + by > order.size() || isTooMany(ids.length)) return;
  perform({ move: [{ rows: ids, after }] });
  selection.reveal();
}

export function remove() {
  const { ids } = selection.chosen();
  if (!ids.length) return;
  if (!setting.can_edit && !ids.every(isOwnProposal)) return tell(gettext("As an expert you can delete only the rows that you have proposed."));
  const [{ top }, { place }] = [selection.range(), selection.active()];
  const message = say(ngettext("Deleted one row.", "Deleted %(count)s rows.", ids.length), counted(ids.length));
  perform({ delete: ids, seen: rows.asSeen(ids), onSaved: () => tell(message, { label: gettext("Undo"), run: undo }) });
  selection.select(top, place);
}

export function accept() {
  const { ids } = selection.chosen();
  if (isTooMany(ids.length)) return;
  withRows(ids, () => {
    const proposed = ids.filter(isProposal);
    const onSaved = () => tell(say(ngettext("Accepted one row.", "Accepted %(count)s rows.", proposed.length), counted(proposed.length)));
    if (proposed.length) outbox.submit(makeStep({ accept: proposed, onSaved }));
  });
}
