// Starts the worksheet.
import { check } from "../web/live.js";
import { createGrid } from "./create-grid.js";
import { columnsOf, layoutOf } from "./worksheet/layout.js";
import { plugInWorksheet } from "./worksheet/plug-in.js";
import { createSource } from "./worksheet/source.js";

// What the page came with: the project's columns and scales, the member's rights, and the first rows.
const setting = JSON.parse(document.getElementById("worksheet-start").textContent);
const source = createSource(setting, check);

const { editor } = createGrid({
  root: document.getElementById("sheet"),
  columns: columnsOf(setting),
  source,
  storedAs: ["worksheet", setting.project],
  nameColumn: "name",
  canWrite: setting.can_rate,
  canArrange: setting.can_edit,
  layout: layoutOf(setting),
  plugIn: (grid) => plugInWorksheet(grid, setting, source),
});

// Or the rest of a search that was begun before this script came would go into a cell.
if (!document.activeElement.matches("input")) editor.focus();
