// @ts-check
// Where a step by keyboard, or a drop, puts an element: as the API's `items/ID/move/` takes it.

/** @typedef {{parent: number | null, before?: number | null, after?: number | null}} Place */
/** @typedef {{id: number, parent: number | null, previous?: number | null, next?: number | null}} Placed */
/** @typedef {"before" | "after" | "into"} Side */
/** @typedef {"up" | "down" | "in" | "out"} Step */

/** @type {(side: Side, other: Placed) => Place} */
export const placeAt = (side, { id, parent }) => (side === "into" ? { parent: id } : { parent, [side]: id });

/**
 * Null if it can go no further that way.
 * @param {Step} step
 * @param {Placed} item
 * @param {Placed} [above] Its parent.
 * @returns {Place | null}
 */
export function placeAfterStep(step, { parent, previous, next }, above) {
  if (step === "out") return above ? placeAt("after", above) : null;
  if (step === "down") return next ? { parent, after: next } : null;
  if (!previous) return null;
  return step === "up" ? { parent, before: previous } : { parent: previous };
}

/**
 * @param {number} height How far down a line the pointer is, from 0 to 1.
 * @returns {Side}
 */
export const sideAt = (height) => (height < 0.25 ? "before" : height > 0.75 ? "after" : "into");
