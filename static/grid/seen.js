// @ts-check
// What the user had before them when they began an edit. A clash is judged by that, whatever arrives meanwhile.
import { cellKey } from "./steps.js";

/** @typedef {{row: number, column: string, source?: string, value: string, was: string, begun?: number}} Cell */
/** @typedef {{at: number, rows: Map<number, any>, unsaved: Map<string, Cell>, context: any}} Seen */

/** @param {import("./types.js").Grid} grid */
export function createSeen({ rules, rows, outbox }) {
  /**
   * This tab's last write to each cell in view: when it was made, and when its edit was begun.
   * @type {Map<string, {value: string, made: number, begun: number}>}
   */
  const written = new Map();
  let clock = 0;

  /** @returns {Seen} */
  function look() {
    clock += 1;
    return { at: clock, rows: rows.inView(), unsaved: outbox.unsaved, context: rules.context() };
  }

  /**
   * The text that a change replaces. One's own step that came between, such as a slow paste, is no clash.
   * @param {Seen} seen
   * @param {Cell} cell
   */
  function replaced(seen, cell) {
    const [own, row] = [written.get(cellKey(cell)), seen.rows.get(cell.row)];
    if (own && own.made > seen.at) return own.value;
    return seen.unsaved.get(cellKey(cell))?.value ?? (row ? rows.read(row, cell) : cell.was);
  }

  /**
   * Whether the user has typed in the cell since they asked for this edit, which had to wait.
   * @param {Seen} seen
   * @param {Cell} cell
   */
  const isOvertaken = (seen, cell) => (written.get(cellKey(cell))?.begun ?? 0) > seen.at;

  outbox.onWrite((/** @type {Cell[]} */ cells) => {
    clock += 1;
    for (const cell of cells) if (rows.isWatched(cell.row)) written.set(cellKey(cell), { value: cell.value, made: clock, begun: cell.begun ?? 0 });
  });

  return { look, replaced, isOvertaken };
}
