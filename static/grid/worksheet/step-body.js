// @ts-check
// A step as the worksheet's API takes it.

/** @import { Cell, Placing, Step } from "../types.js" */

/** @typedef {Cell & {reason?: string, top?: number, ask?: boolean, wholeMode?: boolean, copyOf?: number}} WorksheetCell */
/** @typedef {Omit<Step, "cells"> & {cells: WorksheetCell[], accept?: number[], actions?: object[], unusedItems?: number[], itemsVersion?: number}} WorksheetStep */

/** @param {Placing} placing */
const placed = ({ rows, after }) => ({ rows, after });

/**
 * The same in any tab, after a reload and after an upgrade, as a repeat under one key must be.
 * @param {WorksheetStep} step
 */
export const asBody = (step) => ({
  restore: step.restore,
  accept: step.accept,
  add: step.add.map(placed),
  cells: step.cells.map(({ row, column, value, was, source, reason, top, ask, wholeMode, copyOf }) => ({ row, column, value, was, source, reason, top, ask, whole_mode: wholeMode, copy_of: copyOf })),
  actions: step.actions,
  move: [...step.pins, ...step.move].map(placed),
  delete: step.delete,
  seen: step.seen.map(({ rows, version }) => ({ rows, version })),
  own_versions: step.ownVersions,
  unused_items: step.unusedItems,
  items_version: step.itemsVersion,
});
