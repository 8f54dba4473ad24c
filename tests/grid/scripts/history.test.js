// @ts-check
import assert from "node:assert/strict";
import { test } from "node:test";
import { ENTRY } from "../../../static/grid/order.js";
import { plainGrid, settled } from "./plain-grid.js";

test("undo and redo are saved, and move the cursor to their cell", async () => {
  const { type, history, selection, source } = plainGrid();
  type(3, "size", "8");
  history.undo();
  await settled();
  assert.deepEqual(source.stored("size"), ["5", "", ""]);
  assert.deepEqual([selection.active().id, selection.active().column.id], [3, "size"]);
  history.redo();
  await settled();
  assert.deepEqual(source.stored("size"), ["5", "", "8"]);
});

test("a new edit leaves nothing to redo", () => {
  const { type, history } = plainGrid();
  type(1, "step", "Saw");
  history.undo();
  assert.deepEqual([history.canUndo(), history.canRedo()], [false, true]);
  type(2, "step", "Bore");
  assert.deepEqual([history.canUndo(), history.canRedo()], [true, false]);
});

test("a row typed in the blank line goes with undo, and comes back with its text", async () => {
  const { type, history, source } = plainGrid();
  type(ENTRY, "step", "Pack");
  history.undo();
  await settled();
  assert.deepEqual(source.stored("step"), ["Cut", "Drill", "Paint"]);
  history.redo();
  await settled();
  assert.deepEqual(source.stored("step"), ["Cut", "Drill", "Paint", "Pack"]);
});

test("undo does not overwrite what someone else has typed since", async () => {
  const { type, history, source, outbox } = plainGrid();
  type(1, "step", "Saw");
  await settled();
  source.changeAsAnother(1, "step", "Shear");
  history.undo();
  await settled();
  assert.deepEqual([source.stored("step")[0], outbox.faultAt(1, "step").theirs], ["Shear", "Shear"]);
});

test("only the last 200 steps can be undone", () => {
  const { type, history, shows } = plainGrid();
  for (let size = 1; size <= 203; size += 1) type(2, "size", `${size}`);
  while (history.canUndo()) history.undo();
  assert.equal(shows("size")[1], "3");
});
