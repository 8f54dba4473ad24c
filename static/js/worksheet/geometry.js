// Where lines and cells lie in the scrolling area. All rows have one height, so any of them is found by arithmetic.
import * as columns from "./columns.js";
import * as order from "./order.js";
import { part } from "./setting.js";

const LINE = 18;
const PADDING = 9;
const HEAD = 40;
const GUTTER = 60;
export const scroller = part("scroller");

export const rowHeight = () => columns.choice("lines") * LINE + PADDING;
export const topOf = (line) => HEAD + line * rowHeight();
export const firstInView = () => Math.floor(scroller.scrollTop / rowHeight());
export const linesInView = () => Math.max(1, Math.floor((scroller.clientHeight - HEAD) / rowHeight()));

export function boxOf({ top, bottom, left, right }) {
  const [first, last] = [columns.shown()[left], columns.shown()[right]];
  return { top: topOf(top), left: GUTTER + first.left, width: last.left + last.width - first.left, height: (bottom - top + 1) * rowHeight() };
}

export const cellBox = ({ line, place }) => boxOf({ top: line, bottom: line, left: place, right: place });

export function setBox(node, box) {
  for (const [name, value] of Object.entries(box)) node.style[name] = `${value}px`;
}

/** The line and place under a point of the window, or the nearest to it. */
export function cellAt(x, y) {
  const frame = scroller.getBoundingClientRect();
  const across = x - frame.left - scroller.clientLeft + scroller.scrollLeft - GUTTER;
  const line = Math.floor((y - frame.top - scroller.clientTop + scroller.scrollTop - HEAD) / rowHeight());
  return { line: Math.max(0, Math.min(order.lineCount() - 1, line)), place: Math.max(0, columns.shown().findLastIndex((column) => column.left <= across)) };
}

export function sizeGrid() {
  columns.fit(scroller.clientWidth - GUTTER);
  const last = columns.shown().at(-1);
  setBox(part("grid"), { width: GUTTER + last.left + last.width, height: topOf(Math.max(order.total(), order.lineCount())) });
  const widths = [GUTTER, ...columns.shown().map((column) => column.width)].map((width) => `${width}px`).join(" ");
  const sizes = { "--columns": widths, "--row": `${rowHeight()}px`, "--head": `${HEAD}px`, "--lines": columns.choice("lines") };
  for (const [name, value] of Object.entries(sizes)) scroller.style.setProperty(name, value);
  scroller.dataset.lines = columns.choice("lines");
}

export function reveal(corner) {
  sizeGrid();
  const { top, left, width, height } = cellBox(corner);
  scroller.scrollTop = Math.min(top - HEAD, Math.max(scroller.scrollTop, top + height - scroller.clientHeight));
  scroller.scrollLeft = Math.min(left - GUTTER, Math.max(scroller.scrollLeft, left + width - scroller.clientWidth));
}

/** Put a floating panel below a box of the window, or above it. `beside` keeps the box's column clear too, given room. */
export function float(panel, box, { beside = false } = {}) {
  const [gap, wide, high] = [6, document.documentElement.clientWidth, visualViewport.height + visualViewport.offsetTop];
  const scrolled = panel.scrollTop;
  panel.style.maxHeight = "";
  const fits = (left) => left >= gap && left + panel.offsetWidth <= wide - gap;
  const sides = beside ? [box.right + gap, box.left - gap - panel.offsetWidth] : [];
  const left = sides.find(fits) ?? Math.max(gap, Math.min(box.left, wide - gap - panel.offsetWidth));
  const [below, above] = [high - box.bottom - 2 * gap, box.top - 2 * gap];
  // What is said under the grid stays in sight where it can.
  const clears = scroller.getBoundingClientRect().bottom - box.bottom >= panel.offsetHeight;
  const goesBelow = clears || (above < panel.offsetHeight && below >= above);
  setBox(panel, { maxHeight: goesBelow ? below : above });
  setBox(panel, { left, top: goesBelow ? box.bottom + gap : box.top - gap - panel.offsetHeight });
  panel.scrollTop = scrolled;
}
