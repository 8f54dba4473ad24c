// @ts-check
import assert from "node:assert/strict";
import { test } from "node:test";
import { ENTRY } from "../../../static/grid/order.js";
import { COLUMNS, plainGrid, settled, threeRows } from "./plain-grid.js";

for (const [keepMine, kept] of [[true, "Mine"], [false, "Theirs"]]) {
  test(`a clash waits for a choice, here of ${kept}`, async () => {
    const { type, outbox, source, shows } = plainGrid();
    source.changeAsAnother(1, "step", "Theirs");
    type(1, "step", "Mine");
    await settled();
    const [step] = outbox.held;
    outbox.settle(step, step.faults, keepMine);
    await settled();
    assert.deepEqual([source.stored("step")[0], shows("step")[0], outbox.held], [kept, kept, []]);
  });
}

test("a cell's face says that it is being sent, and then why it was refused", async () => {
  const { type, faces } = plainGrid();
  const face = () => faces.faceOf(1, COLUMNS[0]);
  type(1, "step", "bad");
  assert.equal(face().state, "sending");
  await settled();
  assert.deepEqual(face(), { parts: [["words", "bad"]], state: "refused", isFaulty: true, status: "That is bad.", title: "That is bad." });
});

test("the blank last row invites typing in the column that names a row", () => {
  const { faces } = plainGrid({ nameColumn: "method" });
  assert.deepEqual(COLUMNS.map((column) => faces.faceOf(ENTRY, column).parts), [[], [["hint", "Type to add a row"]], []]);
});

test("an unsent step is sent at the next visit", async () => {
  const [source, unsent] = [threeRows(), new Map()];
  plainGrid({ source: { ...source, save: () => new Promise(() => {}) } }, unsent).type(ENTRY, "step", "Pack");
  assert.deepEqual(plainGrid({ source }, unsent).shows("step"), ["Cut", "Drill", "Paint", "Pack"]);
  await settled();
  assert.deepEqual(source.stored("step"), ["Cut", "Drill", "Paint", "Pack"]);
});

test("a duplicate has every text of its row", async () => {
  const { rowEdits, source } = plainGrid();
  rowEdits.duplicate();
  await settled();
  assert.deepEqual([source.stored("step"), source.stored("size")], [["Cut", "Cut", "Drill", "Paint"], ["5", "5", "", ""]]);
});

test("a reader is told why nothing changes", () => {
  const { type, shows, told } = plainGrid({ canWrite: false });
  type(1, "step", "Saw");
  assert.deepEqual([shows("step")[0], told], ["Cut", ["You can read and copy this table, but not change it."]]);
});

test("one locked cell stops a whole fill", () => {
  const { rules, selection, edits, seen, shows, told } = plainGrid();
  rules.lockOf = (row) => (row === 2 ? "It is approved." : "");
  selection.selectRange(0, 0, 2, 0);
  edits.fillSelection("Weld", seen.look());
  assert.deepEqual([shows("step"), told], [["Cut", "Drill", "Paint"], ["Nothing was changed. It is approved."]]);
});

test("a computed kind of column shows its own text, and takes none", () => {
  const double = { id: "double", label: "Double", kind: "double" };
  const { rules, values, faces } = plainGrid({ columns: [...COLUMNS, double] });
  rules.kinds.double = { isTyped: false, plainText: (row) => `${2 * Number(values.textOf(row, "size"))}` };
  assert.deepEqual([faces.faceOf(1, double).parts, values.lockOf(1, double)], [[["words", "10"]], "Double cannot be typed in."]);
});
