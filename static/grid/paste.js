// Pasting a block of cells, which adds rows as needed. The server finds the columns of a form or of a block with headers.
import { counted, say } from "./wording.js";

const NARROWEST_FORM = 5;
// Lines for a title block and headers.
const HEADER_LINES = 60;

const widthOf = (block) => block.reduce((most, line) => Math.max(most, line.length), 0);
const isFilled = (text) => Boolean(text?.trim());

export function createPaste({ source, canWrite, rules, notes, pasteReport, columns, order, rows, values, seen, selection, history, edits, editor }) {
  const [{ hush, tell }, { report }, { isTyped, kindOf, lockOf }] = [notes, pasteReport, values];
  const [{ look }, { undo }, { inTurn, isTooMany, put, withRows }] = [seen, history, edits];

  /** `isOwn` says that the block was copied from a worksheet page, and so needs no reading. */
  function paste(block, { isOwn = false } = {}) {
    if (!order.isWhole) return void order.whole.then(() => paste(block, { isOwn }));
    const [range, width] = [selection.range(), widthOf(block)];
    // The block goes where the cursor was when it was pasted, wherever that is by the time it has been read.
    const place = { range, ids: order.list().slice(range.top), standing: columns.shown().slice(range.left), cursor: selection.active(), seen: look(), isOwn };
    if (!canWrite) return tell(lockOf(order.idAt(range.top), place.standing[0]));
    const mayBeForm = place.standing.slice(0, width).some((column) => kindOf(column).marksForm);
    if (isOwn || !source.readBlock || width < (block.length > 1 || mayBeForm ? 2 : NARROWEST_FORM)) {
      const plan = cellByCell(block, place);
      return void (plan && withRows(place.ids.slice(0, plan.rows.length), () => fill(plan, place)));
    }
    if (isTooMany(block.length - HEADER_LINES)) return;
    const prepare = async () => {
      const answer = await read(block, place.standing);
      const plan = answer && (answer.read_as ? asRead(answer) : cellByCell(block, place));
      if (plan) await rows.load(place.ids.slice(0, plan.rows.length));
      return plan;
    };
    inTurn(prepare, (plan) => plan && fill(plan, place));
  }

  async function read(block, standing) {
    let hasWaited = false;
    const onDelay = () => {
      hasWaited = true;
      tell(gettext("The block will be pasted as soon as the server can be reached. Keep this page open."));
    };
    try {
      const answer = await source.readBlock(block, standing.map(({ id }) => id), onDelay);
      if (hasWaited) hush();
      return answer;
    } catch (refusal) {
      tell(`${gettext("Nothing was pasted.")} ${refusal.message}`);
    }
  }

  /** From the selection's corner, repeated over a selection that the block divides. */
  function cellByCell(block, { range: { top, bottom, left, right }, standing }) {
    const span = (selected, size) => (selected % size === 0 ? selected : size);
    const width = widthOf(block);
    const [height, target] = [span(bottom - top + 1, block.length), standing.slice(0, span(right - left + 1, width))];
    if (!target.some(isTyped)) return tell(lockOf(order.idAt(top), target[0]));
    if (block.some((line) => line.slice(target.length).some(isFilled))) {
      const message = gettext("Nothing was pasted: the block is %(width)s columns wide, and there are %(room)s from here. Start further left, or copy it with its headers.");
      return tell(say(message, { width, room: target.length }));
    }
    if (isTooMany(height, target.length)) return;
    const cellsOf = (line) => Object.fromEntries(target.map(({ id }, at) => [id, line[at % width] ?? ""]));
    const filled = Array.from({ length: height }, (_, line) => ({ cells: cellsOf(block[line % block.length]), actions: [] }));
    const leftOut = target.filter((column) => !isTyped(column) && filled.some(({ cells }) => isFilled(cells[column.id])));
    return { rows: filled, target: target.filter(isTyped), leftOut: leftOut.map(({ label }) => label), warnings: [], made: [] };
  }

  function asRead({ read_as: readAs, columns: ids, rows: filled, left_out: leftOut, warnings }) {
    if (!filled.length) return tell(gettext("Nothing was pasted: there are no rows under the headers."));
    if (!ids.length) return tell(gettext("Nothing was pasted: none of these columns can be typed in."));
    if (isTooMany(filled.length, ids.length)) return;
    const used = ids.filter((id) => filled.some(({ cells }) => cells[id]));
    const made = used.filter((id) => !columns.byId(id));
    columns.meet(used);
    return { readAs, rows: filled, target: ids.map(columns.byId).filter(Boolean), leftOut, warnings, made: made.map((id) => columns.byId(id).label) };
  }

  /** Blank lines at the end add no rows. They clear only cells that were selected, or as cells copied from a worksheet page. */
  function withoutBlankEnd(lines, { range, ids, isOwn }) {
    const cleared = Math.min(ids.length, isOwn ? lines.length : range.bottom - range.top + 1);
    const last = lines.findLastIndex(({ cells, actions }) => actions?.length || Object.values(cells).some(isFilled));
    return lines.slice(0, Math.max(cleared, last + 1));
  }

  function fill(whole, place) {
    const [plan, { ids: below, cursor, seen }] = [{ ...whole, rows: withoutBlankEnd(whole.rows, place) }, place];
    if (!plan.rows.length) return tell(gettext("Nothing was pasted: the block is blank."));
    const ids = below.slice(0, plan.rows.length).filter((id) => order.indexOf(id) >= 0);
    const added = order.newIds(plan.rows.length - ids.length);
    const all = [...ids, ...added];
    const cells = all.flatMap((row, line) => plan.target.map((column) => ({ row, column, value: plan.rows[line].cells[column.id] ?? "" })));
    const { typed, parts, lost } = rules.pasting(cells, { ...plan, ids: all, added });
    const onSaved = () => tell(pasted(all.length, added.length, plan.readAs), { label: gettext("Undo"), run: undo });
    const hasMoved = editor.isOpen() || selection.active().id !== cursor.id || selection.active().column.id !== cursor.column.id;
    const add = added.length ? [{ rows: added, after: null }] : [];
    if (!put(typed, seen, { ...parts, add, onSaved })) return;
    report({ ...plan, lost });
    const used = plan.target.filter(({ id }) => plan.rows.some((row) => row.cells[id]));
    for (const column of used) if (!columns.isShown(column)) columns.show(column.id, true);
    const places = columns.shown().flatMap((column, at) => (plan.target.some(({ id }) => id === column.id) ? [at] : []));
    if (hasMoved || !places.length) return;
    selection.selectRange(order.indexOf(all[0]), places[0], order.indexOf(all.at(-1)), places.at(-1));
    selection.reveal();
  }

  function pasted(count, added, readAs) {
    return [
      say(ngettext("Pasted one row.", "Pasted %(count)s rows.", count), counted(count)),
      added && say(ngettext("One is new.", "%(count)s are new.", added), counted(added)),
      readAs,
    ].filter(Boolean).join(" ");
  }

  return { paste };
}
