// @ts-check
import assert from "node:assert/strict";
import { test } from "node:test";
import { COLUMNS, plainGrid, settled } from "./plain-grid.js";

test("a step, its undo and its clash belong to one grid", async () => {
  const [one, other] = [plainGrid(), plainGrid()];
  one.source.changeAsAnother(1, "step", "Theirs");
  one.type(1, "step", "Mine");
  one.selection.select(2, 1);
  one.rowEdits.remove();
  await settled();
  assert.deepEqual([one.shows("step"), one.outbox.held.length, one.history.canUndo()], [["Mine", "Drill"], 1, true]);
  assert.deepEqual([other.shows("step"), other.outbox.held.length, other.history.canUndo()], [["Cut", "Drill", "Paint"], 0, false]);
  assert.deepEqual([other.selection.active().line, other.selection.active().place], [0, 0]);
});

test("grids that were given one list of columns change neither it nor each other's", () => {
  const columns = [...COLUMNS, { id: "class", label: "Class", kind: "text", shown: false, shownWhenUsed: true }];
  const [one, other] = [plainGrid({ columns }), plainGrid({ columns })];
  one.columns.meet(["class", "extra.Note"]);
  one.columns.resize("size", 300);
  other.columns.fit(100, 1);
  assert.deepEqual([one.columns.shown().length, other.columns.shown().length, columns.length], [5, 3, 4]);
  assert.deepEqual([one.columns.shown()[2].width, other.columns.shown()[2].width], [300, 96]);
});

test("one grid's rules are not another's", () => {
  const [one, other] = [plainGrid(), plainGrid()];
  one.rules.kinds.text.isTyped = false;
  assert.deepEqual([one.values.isTyped(COLUMNS[0]), other.values.isTyped(COLUMNS[0])], [false, true]);
});
