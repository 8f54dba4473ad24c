// Pasting a block of cells, which adds rows as needed.
import * as columns from "./columns.js";
import { isTooMany, put, withRows } from "./edits.js";
import { undo } from "./history.js";
import { tell } from "./notes.js";
import * as order from "./order.js";
import { readHeaders } from "./pasted-headers.js";
import * as selection from "./selection.js";
import { counted, say, setting } from "./setting.js";
import { isTyped, lockOf } from "./values.js";

const widthOf = (block) => block.reduce((most, line) => Math.max(most, line.length), 0);

/** A block goes in from the selection's corner, and repeats over a selection that it divides. */
export function paste(block) {
  if (!order.isWhole) return void order.whole.then(() => paste(block));
  const headers = setting.can_rate && readHeaders(block);
  if (headers) return pasteUnder(headers, block.slice(1));
  const { top, bottom, left, right } = selection.range();
  const span = (selected, size) => (selected % size === 0 ? selected : size);
  fillFrom(block, span(bottom - top + 1, block.length), columns.shown().slice(left, left + span(right - left + 1, widthOf(block))));
}

function pasteUnder({ target, unknown }, block) {
  if (unknown.length) {
    const message = gettext("Nothing was pasted: these headers name no column here, or one twice: %(headers)s. Copy the rows without their headers, or use Import, which knows many more.");
    return tell(say(message, { headers: unknown.slice(0, 4).map((header) => `“${header.slice(0, 30)}”`).join(", ") }));
  }
  for (const column of target) if (isTyped(column) && !columns.isShown(column)) columns.show(column.id, true);
  fillFrom(block, block.length, target);
}

function fillFrom(block, height, target) {
  const [{ top }, width] = [selection.range(), widthOf(block)];
  if (!setting.can_rate || !target.some(isTyped)) return tell(lockOf(order.idAt(top), target[0]));
  if (block.some((line) => line.slice(target.length).some((text) => text.trim()))) {
    const message = gettext("Nothing was pasted: the block is %(width)s columns wide, and there are %(room)s from here. Start further left, or show more columns.");
    return tell(say(message, { width, room: target.length }));
  }
  if (isTooMany(height, target.length)) return;
  const ids = order.between(top, top + height - 1);
  withRows(ids, () => {
    const added = order.newIds(height - ids.length);
    const valueAt = (line, place) => block[line % block.length][place % width] ?? "";
    const all = [...ids, ...added].flatMap((row, line) => target.map((column, place) => ({ row, column, value: valueAt(line, place) })));
    const skipped = new Set(all.filter(({ column, value }) => !isTyped(column) && value.trim()).map(({ column }) => column.label));
    const onSaved = () => tell(pasted(height, added.length, [...skipped]), { label: gettext("Undo"), run: undo });
    const add = added.length ? [{ rows: added, after: null }] : [];
    if (!put(all.filter(({ column }) => isTyped(column)), { add, onSaved })) return;
    const places = columns.shown().flatMap((column, place) => (target.some(({ id }) => id === column.id) ? [place] : []));
    selection.selectRange(top, places[0], top + height - 1, places.at(-1));
  });
}

function pasted(count, added, skipped) {
  return [
    say(ngettext("Pasted one row.", "Pasted %(count)s rows.", count), counted(count)),
    added && say(ngettext("One is new.", "%(count)s are new.", added), counted(added)),
    skipped.length && say(gettext("Left out, as they cannot be typed in: %(columns)s."), { columns: skipped.join(", ") }),
  ].filter(Boolean).join(" ");
}
