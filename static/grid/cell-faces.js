// @ts-check
// How a cell looks: as its kind has it, with the state of whatever it has yet to save.
import { ENTRY } from "./order.js";

/** @import { Face } from "./rules.js" */
/** @import { Column, Grid } from "./types.js" */

/**
 * Whether what a step has yet to save is "sending" or "refused", and why.
 * @param {{refusal: {message: string} | null, faults: unknown[], delay: string} | undefined} step
 * @param {{message: string}} [fault] The cell's own.
 * @returns {{state?: "sending" | "refused", status?: string}}
 */
function statusOf(step, fault) {
  if (!step) return {};
  if (!step.refusal) return { state: "sending", status: step.delay || gettext("Sending…") };
  const reason = step.faults.length ? gettext("It waits for the fault that is shown below the grid.") : step.refusal.message;
  return { state: "refused", status: fault?.message ?? `${gettext("Not saved.")} ${reason}` };
}

/** @param {Grid} grid */
export function createFaces({ nameColumn, rules, rows, outbox, values }) {
  /** @type {(row: number | typeof ENTRY, column: Column) => Face} */
  function ownFace(row, column) {
    if (row === ENTRY) return { parts: [column.id === nameColumn && ["hint", rules.words.entry]] };
    return values.kindOf(column).face?.(row, column) ?? { parts: [["words", values.plainText(row, column)]] };
  }

  /**
   * @param {number | typeof ENTRY} row
   * @param {Column} column
   */
  function faceOf(row, column) {
    const face = ownFace(row, column);
    const fault = outbox.faultAt(row, column.id);
    const { state, status } = statusOf(outbox.stepAt(row, column.id), fault);
    return { ...face, parts: face.parts.filter(Boolean), title: status ?? face.title, isFaulty: Boolean(fault), state, status };
  }

  /** @param {number | typeof ENTRY} row */
  function numberFace(row) {
    if (row === ENTRY) return { parts: [["level", "+"]], spoken: gettext("New row") };
    const [known, beside] = [rows.get(row), rules.besideNumber(row)];
    const parts = [["level", String(known?.number ?? "…")], ...(beside?.parts ?? [])];
    const { state, status } = statusOf(outbox.stepAdding(row));
    return { parts, state, status, title: status ?? beside?.title, link: known?.number && rules.pageOf?.(known.id) };
  }

  return { faceOf, numberFace };
}
