// @ts-check
// The steps that are not saved yet, as the browser keeps them for this account's other tabs and later visits.
import { newKey } from "../web/http.js";
import { withIds } from "./steps.js";

// Long enough for the other tabs to read how a step ended.
const END_KEPT = 5000;

/**
 * @typedef {object} End
 * @property {"saved" | "discarded" | "absorbed"} end
 * @property {any} [outcome] The server's answer.
 */

/** @param {import("./types.js").Grid} grid */
export function createKeptSteps({ store, order }) {
  /** @param {any} step */
  function keep(step) {
    step.edition = newKey();
    const indexes = new Map(step.faults.length ? step.cells.map((/** @type {any} */ cell, /** @type {number} */ index) => [cell, index]) : []);
    const faults = step.faults.map((/** @type {any} */ fault) => ({ ...fault, cell: indexes.get(fault.cell), row: order.storedId(fault.row) }));
    const { edition, at, tab, refusal } = step;
    store.set(step.id, { ...withIds(step, order.storedId), edition, at, tab, refusal, faults });
  }

  /**
   * @param {string} id
   * @param {End} end
   */
  function close(id, end) {
    store.set(id, end);
    setTimeout(() => store.remove(id), END_KEPT);
  }

  /** @param {any} kept */
  function revived(kept) {
    const step = { ...kept, refusal: kept.refusal, ...withIds(kept, order.localId) };
    step.faults = kept.faults.map((/** @type {any} */ fault) => ({ ...fault, cell: step.cells[fault.cell], row: order.localId(fault.row) }));
    return step;
  }

  /** Those that were left unsaved, oldest first. */
  function left() {
    const found = store.entries();
    for (const [id, kept] of found) if (kept.end) setTimeout(() => store.remove(id), END_KEPT);
    return found.flatMap(([, kept]) => (kept.end ? [] : [revived(kept)])).sort((one, other) => one.at - other.at);
  }

  /**
   * Hear what other tabs do with steps. An end that is no longer known counts as a discard, after which rows are fetched anew.
   * @param {(step: any) => void} onStep
   * @param {(id: string, end: End) => void} onEnd
   */
  function follow(onStep, onEnd) {
    store.onChange((id) => {
      const kept = store.get(id) ?? { end: "discarded" };
      if (kept.end) onEnd(id, kept);
      else onStep(revived(kept));
    });
  }

  return { keep, close, left, follow };
}
