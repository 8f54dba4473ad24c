// Starts the worksheet, and ties its parts to what happens outside it.
import * as bars from "./bars.js";
import * as body from "./body.js";
import "./clipboard.js";
import { findExtra } from "./column-chooser.js";
import * as columns from "./columns.js";
import * as commands from "./commands.js";
import * as editor from "./editor.js";
import { isWaiting } from "./edits.js";
import * as filters from "./filters.js";
import { isWhollyInView, reveal, scroller, scrollNear } from "./geometry.js";
import * as header from "./header.js";
import "./item-dialog.js";
import * as itemTree from "./item-tree.js";
import * as items from "./items.js";
import "./keys.js";
import { tell } from "./notes.js";
import * as order from "./order.js";
import * as outbox from "./outbox.js";
import "./pointer.js";
import * as problems from "./problems.js";
import { onRedraw, redraw } from "./redraw.js";
import * as rows from "./rows.js";
import * as scales from "./scales.js";
import * as selection from "./selection.js";
import { part, setting } from "./setting.js";

const PHONE = 600;

const meetColumns = (arrived) => columns.meet(arrived.flatMap((row) => Object.keys(row.cells)));
const loadItems = () => (itemTree.isShown() || filters.valueOf("item")) && items.load();

function showLinkedRow() {
  const line = order.indexOf(Number(filters.valueOf("row")));
  if (line < 0) return tell(gettext("The row that the link points to is not here. It is deleted, or a filter leaves it out."));
  selection.select(line, columns.shown().findIndex((column) => column.id === "name"));
  scrollNear(line);
}

let height = 0;

/** A message under the grid, or a phone's keyboard, must not push the active cell out of sight. */
function resized() {
  const { line } = selection.active();
  if (isWhollyInView(line, height) && !isWhollyInView(line)) reveal(selection.active());
  height = scroller.clientHeight;
  redraw();
}

for (const drawn of [itemTree, problems, bars, header, body, editor, commands]) onRedraw(drawn.draw);
selection.onMove(reveal);
rows.onArrival(meetColumns);
rows.onArrival((_arrived, page) => columns.followPriority(page));
rows.onArrival((_arrived, page) => scales.follow(page));
filters.onArrival(scales.follow);
filters.holdIf(editor.isOpen);
scroller.addEventListener("scroll", redraw);
new ResizeObserver(resized).observe(scroller);
new ResizeObserver(redraw).observe(part("ruler"));

document.addEventListener("kite:changed", () => {
  rows.expire();
  filters.ask("news");
  loadItems();
});
document.addEventListener("sheet:discarded", () => filters.ask("news"));
for (const dialog of [part("agree"), part("guide"), part("columns"), part("help")]) dialog?.addEventListener("close", editor.focus);

addEventListener("beforeunload", (event) => {
  if (outbox.isSaving() || outbox.held.length || isWaiting() || editor.hasUnsavedText()) event.preventDefault();
});

meetColumns(setting.page.results);
outbox.resume();
if (!order.isWhole) {
  filters.ask("news");
  order.whole.then(findExtra);
}
if (filters.valueOf("row")) order.whole.then(showLinkedRow);
loadItems();
header.draw();
body.draw();
// A phone shows few columns, so it starts at the failure mode.
if (scroller.clientWidth < PHONE) scroller.scrollLeft = selection.active().column.left;
editor.draw();
// Or the rest of a search that was begun before this script came would go into a cell.
if (!document.activeElement.matches("input")) editor.focus();
redraw();
