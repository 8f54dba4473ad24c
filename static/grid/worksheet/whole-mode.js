// @ts-check
// Which typed cells are edits of a whole failure mode, and saying what became of its other rows.
// The server finds those rows. The ones drawn as one merged cell are sent too, so that they change at once.
import { takenBack } from "../steps.js";
import { counted, say } from "../wording.js";

const NUMBERS_LISTED = 5;

/** @typedef {import("../rules.js").Typed} Typed */

/** @param {import("./plug-in.js").Worksheet} sheet */
export function createWholeMode({ setting, notes, order, rows, outcomes, values, history }) {
  const [{ tellToo }, { cellsOf }, { lastStep, perform }] = [notes, outcomes, history];
  const { isMerged, lockOf, sharingKey, textOf } = values;
  const FIGURES = setting.mode_figures;
  /** The columns whose cells the rows of a failure mode can share. */
  const SHARED = [...setting.mode_columns, "effect", "severity", ...FIGURES];

  /**
   * Blank names and effects join no rows. But Delete and then typing is one edit, so it fills all that was just cleared.
   * @param {Typed} entry
   * @returns {Typed[] | null}
   */
  function refilling(entry) {
    const { row, column, value, link } = entry;
    const step = lastStep();
    if (!step || !value || !["name", "effect"].includes(column.id) || textOf(row, column.id)) return null;
    /** @type {any[]} */
    const cleared = step.cells.filter((/** @type {any} */ cell) => cell.column === column.id);
    const leaders = cleared.filter((cell) => cell.wholeMode);
    if (leaders.length !== 1 || leaders[0].row !== row || cleared.some((cell) => cell.value || cell.was !== leaders[0].was)) return null;
    const others = cleared.map((cell) => cell.row).filter((id) => id !== row && !textOf(id, column.id) && !rows.get(id)?.isGone);
    return [{ ...entry, marks: { refills: step.id } }, ...others.map((id) => ({ row: id, column, value, link, marks: { follows: row } }))];
  }

  /**
   * A text stays in its own row when it is typed lower down in a merged cell, or goes in with another cause.
   * @param {Typed[]} typed
   * @param {Set<number>} added
   * @param {(entry: Typed) => boolean} isChange
   * @returns {Typed[]}
   */
  function withWholeModes(typed, added, isChange) {
    const shared = typed.filter(({ row, column }) => SHARED.includes(column.id) && !added.has(row));
    if (!shared.length) return typed;
    const refilled = typed.length === 1 && refilling(typed[0]);
    if (refilled) return refilled;
    /** @param {Typed} entry */
    const isRetyped = (entry) => isChange(entry) && !(setting.link_columns.includes(entry.column.id) && entry.value === textOf(entry.row, entry.column.id));
    const rewritten = new Set(typed.filter((entry) => !SHARED.includes(entry.column.id) && !added.has(entry.row) && isRetyped(entry)).map(({ row }) => row));
    const values = new Map();
    for (const { row, column, value } of shared) {
      const key = sharingKey(row, column.id);
      values.set(key, (values.get(key) ?? new Set()).add(value));
    }
    const named = new Set(shared.map(({ row, column }) => `${row}|${column.id}`));
    return typed.flatMap((entry) => {
      const { row, column, value, link } = entry;
      if (!named.has(`${row}|${column.id}`) || values.get(sharingKey(row, column.id)).size > 1) return [entry];
      if (column.kind !== "text") return [{ ...entry, marks: { wholeMode: true } }];
      const line = order.indexOf(row);
      if (rewritten.has(row) || isMerged(line, column) || !isChange(entry)) return [entry];
      const below = [];
      while (line >= 0 && isMerged(line + below.length + 1, column)) below.push(order.idAt(line + below.length + 1));
      const others = below.filter((id) => !named.has(`${id}|${column.id}`) && !lockOf(id, column));
      return [{ ...entry, marks: { wholeMode: true } }, ...others.map((id) => ({ row: id, column, value, link, marks: { follows: row } }))];
    });
  }

  /**
   * The names, before and after, of the modes whose shared cells these change.
   * @param {any[]} cells
   */
  function modeNamesOf(cells) {
    const names = cells.filter(({ column }) => SHARED.includes(column)).flatMap((cell) => [textOf(cell.row, "name"), cell.column === "name" && cell.value]);
    return [...new Set(names.filter(Boolean))];
  }

  /** @param {any[]} cells */
  function numbersOf(cells) {
    const numbers = cells.slice(0, NUMBERS_LISTED).map((cell) => cell.number);
    return numbers.join(", ") + (cells.length > NUMBERS_LISTED ? "…" : "");
  }

  /** @param {any[]} cells */
  const rowCount = (cells) => new Set(cells.map((cell) => cell.row)).size;

  /** @param {any} step */
  function explainFollowers(step) {
    const others = step.cells.filter((/** @type {any} */ cell) => cell.follows || cell.isFollower);
    if (!others.length) return;
    const placed = step.cells.filter((/** @type {any} */ cell) => cell.isPlaced);
    const [count, isOneCell] = [rowCount(others), step.cells.length - placed.length - others.length === 1];
    let message = say(ngettext("Also changed in one other row of the same failure mode.", "Also changed in %(count)s other rows of the same failure modes.", count), counted(count));
    let label = gettext("Only in the selected rows");
    if (isOneCell) {
      const alike = ngettext("Also changed in one other row that had this effect and severity.", "Also changed in %(count)s other rows that had this effect and severity.", count);
      if (others[0].source) message = say(alike, counted(count));
      else if (!FIGURES.includes(others[0].column)) message = say(gettext("Changed in all %(count)s rows of this failure mode."), counted(count + 1));
      label = others[0].follows ? gettext("Only in the first") : gettext("Only in this row");
    }
    const theirs = new Set(others.map((/** @type {any} */ cell) => cell.row));
    const back = [...others, ...placed.filter((/** @type {any} */ cell) => theirs.has(cell.row))];
    tellToo(message, { label, run: () => perform({ cells: back.map(takenBack) }) });
  }

  /**
   * @param {any} step
   * @param {any} outcome
   */
  function explain(step, outcome) {
    explainFollowers(step);
    const unlike = cellsOf(step, outcome.unlike);
    if (!unlike.length) return;
    const message = ngettext("Row %(numbers)s has the same effect, but not this severity.", "Rows %(numbers)s have the same effect, but not this severity.", unlike.length);
    tellToo(say(message, { numbers: numbersOf(unlike) }), { label: gettext("Use it there too"), run: () => perform({ cells: unlike }) });
  }

  return { withWholeModes, modeNamesOf, explain };
}
