// @ts-check
import assert from "node:assert/strict";
import { test } from "node:test";
import { columnsOf, followPriority, layoutOf } from "../../../static/grid/worksheet/layout.js";
import { pasting } from "../../../static/grid/worksheet/pasting.js";
import { asBody } from "../../../static/grid/worksheet/step-body.js";
import { undoing } from "../../../static/grid/worksheet/undoing.js";
import { plainGrid, storage } from "./plain-grid.js";

/** @type {(id: string, kind: string, shown?: boolean) => import("../../../static/grid/worksheet/plug-in.js").WorksheetColumn} */
const column = (id, kind, shown = true) => ({ id, kind, shown, label: id, name: id, stage: "current" });
const [name, cause, severity] = [column("name", "text"), column("cause", "text"), column("severity", "rating")];
const setting = {
  columns: [name, cause, severity, column("rpn", "score"), column("exposure", "score", false)],
  form_order: ["name", "severity", "cause", "rpn", "exposure"],
  extra_order: [],
  main_method: "tifn",
};

/** @param {object} [stored] */
function worksheetColumns(stored) {
  storage.set("kite.worksheet.7", JSON.stringify(stored ?? null));
  const { columns } = plainGrid({ columns: columnsOf(setting), layout: layoutOf(setting), storedAs: ["worksheet", 7] });
  return { columns, ids: () => columns.shown().map((/** @type {{id: string}} */ { id }) => id) };
}

test("release 1.0.0's default order gives way to the form's, and a chosen one stays", () => {
  assert.deepEqual(worksheetColumns({ order: ["name", "cause", "severity"], lines: 2 }).ids(), ["name", "severity", "cause", "rpn"]);
  assert.deepEqual(worksheetColumns({ order: ["cause", "name", "severity", "rpn"] }).ids(), ["cause", "name", "severity", "rpn"]);
});

test("column choices are stored in the shape that browsers already hold", () => {
  worksheetColumns().columns.resize("name", 200);
  assert.deepEqual(JSON.parse(storage.get("kite.worksheet.7") ?? ""), { layout: 2, shown: {}, widths: { name: 200 }, order: [], lines: 0, own: [], tree: false });
});

test("exposure stands in for the RPN while rows are classed by the matrix", () => {
  const { columns, ids } = worksheetColumns();
  followPriority(columns, setting, { priority_scheme: "matrix", priority_method: "exposure" });
  assert.deepEqual(ids().slice(3), ["exposure"]);
  followPriority(columns, setting, { priority_scheme: "action_priority", priority_method: "tifn" });
  assert.deepEqual(ids().slice(3), ["rpn"]);
});

test("a step that an earlier release sent is sent again in the same bytes", () => {
  const cells = [{ row: 1, column: "severity", source: "expert", value: "8", was: "", top: 10, ask: true, wholeMode: true, begun: 4 }];
  assert.equal(
    JSON.stringify(asBody(plainGrid().steps.makeStep({ cells }))),
    '{"restore":[],"accept":[],"add":[],"cells":[{"row":1,"column":"severity","value":"8","was":"","source":"expert","top":10,"ask":true,"whole_mode":true}],' +
      '"actions":[],"move":[],"delete":[],"seen":[],"own_versions":[],"unused_items":[],"items_version":1}',
  );
});

test("a renamed mode is renamed back as a whole, unless it has joined another, but a figure never is", () => {
  const cells = ["name", "mode_ratio"].map((id) => ({ row: 1, column: id, was: "1", value: "2", wholeMode: true }));
  /** @param {boolean} joined */
  const wholes = (joined) => undoing(["mode_ratio"], plainGrid().steps.makeStep({ cells, joined }), new Set(), new Set()).cells.map((cell) => "wholeMode" in cell && cell.wholeMode);
  assert.deepEqual([wholes(false), wholes(true)], [[true, undefined], [undefined, undefined]]);
});

test("a redone row is filed under its item again", () => {
  const { steps, rules } = plainGrid();
  rules.undoing = (step, added, returning) => undoing([], step, added, returning);
  const undo = steps.inverse(steps.makeStep({ add: [{ rows: [-1], after: null }], cells: [{ row: -1, column: "item", was: "", value: "Pump" }], addedItems: [5] }));
  assert.deepEqual([undo.cells, undo.unusedItems], [[], [5]]);
  assert.deepEqual(steps.inverse(undo).cells, [{ row: -1, column: "item", was: "", value: "Pump", copyOf: undefined, refiles: true }]);
});

const FORM = { readAs: "Read as a form.", rows: [{ actions: [{ description: "Test" }] }, { actions: [{ description: "Inspect" }] }], ids: [1, -1], added: [-1] };
const PASTED = FORM.ids.flatMap((row) => [{ row, column: name, value: "Leak" }, { row, column: severity, value: "8" }]);

test("only new rows take a facilitator's pasted actions", () => {
  const { typed, parts, lost } = pasting(true, PASTED, FORM);
  assert.deepEqual([typed, parts], [PASTED, { actions: [{ description: "Inspect", row: -1 }] }]);
  assert.match(lost.join(), /^One action was left out\. Only new rows/);
});

test("an expert's pasted form proposes rows without their ratings and actions", () => {
  const { typed, parts, lost } = pasting(false, PASTED, FORM);
  assert.deepEqual([typed, parts], [PASTED.slice(0, 3), { actions: [] }]);
  assert.deepEqual(lost.map((words) => words.split(".")[0]), ["2 actions were left out", "One rating was left out"]);
});
