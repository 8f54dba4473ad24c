// @ts-check
import assert from "node:assert/strict";
import { test } from "node:test";
import { plainGrid } from "./plain-grid.js";

test("the cursor starts in the column that names a row", () => {
  assert.equal(plainGrid().selection.active().column.id, "step");
  assert.equal(plainGrid({ nameColumn: "method" }).selection.active().column.id, "method");
});

test("a range stops at the edges, and leaves out the blank last row", () => {
  const { selection } = plainGrid();
  selection.select(9, 9);
  selection.select(1, -4, { extend: true });
  assert.deepEqual(selection.range(), { top: 1, bottom: 3, left: 0, right: 2 });
  assert.deepEqual(selection.chosen().ids, [2, 3]);
});

test("the cursor stays on its cell when rows and columns move", () => {
  const { selection, order, columns } = plainGrid();
  selection.goTo(2, "size");
  order.replace([3, 1, 2]);
  columns.move("size", "step");
  const { id, column, line, place } = selection.active();
  assert.deepEqual([id, column.id, line, place], [2, "size", 2, 0]);
});

test("the cursor keeps its line when its row goes", () => {
  const { selection, order } = plainGrid();
  selection.goTo(2, "step");
  order.remove([2]);
  assert.equal(selection.active().id, 3);
});
