// @ts-check
// Makes a table that edits like a spreadsheet. Grids share nothing, so a page can hold several.
import { createStore } from "../web/outbox.js";
import { createBars } from "./bars.js";
import { createBody } from "./body.js";
import { listenToClipboard } from "./clipboard.js";
import { createColumnChooser } from "./column-chooser.js";
import { createCommands } from "./commands.js";
import { createCompletions } from "./completions.js";
import { createModel } from "./create-model.js";
import { createEditor } from "./editor.js";
import { createGeometry } from "./geometry.js";
import { createHeader } from "./header.js";
import { listenToKeys } from "./keys.js";
import { createListing } from "./listing.js";
import { createNotes } from "./notes.js";
import { createPaste } from "./paste.js";
import { createPasteReport } from "./paste-report.js";
import { listenToPointer } from "./pointer.js";
import { createProblems } from "./problems.js";
import { createRedraw } from "./redraw.js";

/** @import { Grid, Options, Row } from "./types.js" */

const PHONE = 600;

/**
 * The grid is drawn when this returns. It does not take the keyboard until `editor.focus()` or a click.
 * @param {Options} options
 * @returns {Grid}
 */
export function createGrid(options) {
  const grid = createParts(options);
  const { part, redraw, source, columns, order, rows, outbox, selection, geometry, listing, body, editor } = grid;
  const [header, chooser] = [createHeader(grid), createColumnChooser(grid)];
  listenToClipboard(grid);
  listenToKeys(grid);
  listenToPointer(grid);
  const own = options.plugIn?.(grid);
  Object.assign(grid.rules, own, { kinds: { ...grid.rules.kinds, ...own?.kinds } });

  /** @param {Row[]} arrived */
  const meetColumns = (arrived) => columns.meet(arrived.flatMap((row) => Object.keys(row.cells)));
  for (const drawn of [createProblems(grid), createBars(grid), header, body, editor, grid.commands]) grid.onRedraw(drawn.draw);
  selection.onMove(geometry.reveal);
  rows.onArrival(meetColumns);
  listing.holdIf(editor.isOpen);
  outbox.onDiscard(() => listing.ask("news"));
  source.onNews?.(() => {
    rows.expire();
    listing.ask("news");
  });
  followWindow(grid);
  part("columns").addEventListener("close", editor.focus);

  meetColumns(source.first.results);
  outbox.resume();
  if (!order.isWhole) {
    listing.ask("news");
    order.whole.then(chooser.findExtra);
  }
  header.draw();
  body.draw();
  // A phone shows few columns, so it starts at the one that names the row.
  if (geometry.scroller.clientWidth < PHONE) geometry.scroller.scrollLeft = selection.active().column.left;
  editor.draw();
  redraw();
  return grid;
}

/** @param {Options} options */
function createParts(options) {
  const { root, storedAs } = options;
  /** @param {string} name */
  const idOf = (name) => `${root.id}-${name}`;
  /** @param {string} name */
  const part = (name) => /** @type {HTMLElement} */ (root.querySelector(`#${idOf(name)}`));
  const page = { root, idOf, part, ...createRedraw(), store: createStore(storedAs.join("-")) };
  const grid = createModel(options, { ...page, notes: createNotes(page), pasteReport: createPasteReport(page) });
  grid.geometry = createGeometry(grid);
  grid.listing = createListing(grid);
  grid.body = createBody(grid);
  grid.completions = createCompletions(grid);
  grid.editor = createEditor(grid);
  grid.paste = createPaste(grid).paste;
  grid.commands = createCommands(grid);
  return grid;
}

/** @param {Grid} grid */
function followWindow({ part, redraw, outbox, selection, edits, geometry, editor }) {
  const { isWhollyInView, reveal, scroller } = geometry;
  let height = 0;

  /** A message under the grid, or a phone's keyboard, must not push the active cell out of sight. */
  function resized() {
    const { line } = selection.active();
    if (isWhollyInView(line, height) && !isWhollyInView(line)) reveal(selection.active());
    height = scroller.clientHeight;
    redraw();
  }

  scroller.addEventListener("scroll", redraw);
  new ResizeObserver(resized).observe(scroller);
  new ResizeObserver(redraw).observe(part("ruler"));
  addEventListener("beforeunload", (event) => {
    if (outbox.isSaving() || outbox.held.length || edits.isWaiting() || editor.hasUnsavedText()) event.preventDefault();
  });
}
