// @ts-check
// The parts of a grid that touch no element: its rows, its selection, and the steps that change them.
import { createFaces } from "./cell-faces.js";
import { createValues } from "./cell-values.js";
import { createColumns } from "./columns.js";
import { createEdits } from "./edits.js";
import { createHistory } from "./history.js";
import { createKeptSteps } from "./kept-steps.js";
import { createOrder } from "./order.js";
import { createOutbox } from "./outbox.js";
import { createOutcomes } from "./outcomes.js";
import { createRowEdits } from "./row-edits.js";
import { createRows } from "./rows.js";
import { plainRules } from "./rules.js";
import { createSeen } from "./seen.js";
import { createSelection } from "./selection.js";
import { createSteps } from "./steps.js";

/** @import { Grid, Options } from "./types.js" */

/**
 * Returns the grid as far as its `rowEdits`.
 * @param {Omit<Options, "root" | "plugIn">} options
 * @param {Pick<Grid, "redraw" | "store" | "notes" | "pasteReport">} page
 */
export function createModel({ columns, source, storedAs, nameColumn = columns[0].id, canWrite = true, canArrange = canWrite, layout = {} }, page) {
  const grid = /** @type {Grid} */ ({ ...page, source, nameColumn, canWrite, canArrange, rules: plainRules() });
  grid.columns = createColumns({ columns, storedAs, nameColumn, layout, redraw: page.redraw });
  grid.order = createOrder(grid);
  grid.rows = createRows(grid);
  grid.steps = createSteps(grid);
  grid.kept = createKeptSteps(grid);
  grid.outcomes = createOutcomes(grid);
  grid.outbox = createOutbox(grid);
  grid.values = createValues(grid);
  grid.faces = createFaces(grid);
  grid.seen = createSeen(grid);
  grid.selection = createSelection(grid);
  grid.history = createHistory(grid);
  grid.edits = createEdits(grid);
  grid.rowEdits = createRowEdits(grid);
  return grid;
}
