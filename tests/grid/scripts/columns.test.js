// @ts-check
import assert from "node:assert/strict";
import { test } from "node:test";
import { COLUMNS, plainGrid, storage } from "./plain-grid.js";

/** @type {(grid: ReturnType<typeof plainGrid>, field: string) => unknown[]} */
const shown = ({ columns }, field) => columns.shown().map((/** @type {any} */ column) => column[field]);

test("text shares the room that numbers and sized columns leave", () => {
  const grid = plainGrid();
  grid.columns.fit(656, 1);
  assert.deepEqual(shown(grid, "width"), [280, 280, 96]);
  grid.columns.resize("step", 1);
  assert.deepEqual(shown(grid, "width"), [40, 520, 96]);
  assert.deepEqual(shown(grid, "left"), [0, 40, 560]);
});

test("choices last to the next visit, where a new column follows its neighbour", () => {
  const { columns } = plainGrid({ storedAs: ["plan", 7] });
  columns.move("size", "step");
  columns.show("method", false);
  const later = plainGrid({ storedAs: ["plan", 7], columns: [...COLUMNS, { id: "unit", label: "Unit", kind: "text" }] });
  assert.deepEqual(shown(later, "id"), ["size", "unit", "step"]);
  assert.ok(storage.has("kite.plan.7"));
});

test("Reset leaves a page's further choices", () => {
  const grid = plainGrid({ layout: { choices: { tree: false } } });
  grid.columns.choose({ tree: true, lines: 3 });
  grid.columns.reset();
  assert.deepEqual([grid.columns.choice("tree"), grid.columns.choice("lines")], [true, 0]);
});

test("with every column hidden, the one that names a row stays", () => {
  const grid = plainGrid({ nameColumn: "method" });
  for (const { id } of COLUMNS) grid.columns.show(id, false);
  assert.deepEqual(shown(grid, "id"), ["method"]);
});

test("extra columns stand in the project's order, whichever row comes first", () => {
  const grid = plainGrid({ layout: { extraOrder: ["extra.Plant", "extra.Unused", "extra.Line"] } });
  grid.columns.meet(["extra.New", "extra.Line"]);
  grid.columns.meet(["extra.Plant"]);
  assert.deepEqual(shown(grid, "id").slice(-3), ["extra.Plant", "extra.Line", "extra.New"]);
});
