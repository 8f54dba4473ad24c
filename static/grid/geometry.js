// Where lines and cells lie in the scrolling area. Rows are measured as they are drawn, and estimated until then.
import { LineHeights } from "./line-heights.js";

// In pixels at the usual size of text.
const LINE = 18;
const GUTTER = 46;
const FIRST_ESTIMATE = 63;

export function setBox(node, box) {
  for (const [name, value] of Object.entries(box)) node.style[name] = `${value}px`;
}

export function createGeometry({ part, columns, order }) {
  const scroller = part("scroller");
  const heights = new LineHeights(FIRST_ESTIMATE);
  // `wrapping` is what the heights were measured under.
  const sizes = { head: 0, gutter: GUTTER, scale: 1, wrapping: "", ids: null, count: 0 };

  function lines() {
    const count = Math.max(order.total(), order.lineCount());
    if (sizes.ids !== order.list() || sizes.count !== count) {
      Object.assign(sizes, { ids: order.list(), count });
      heights.arrange(order.lineCount() > order.size() ? [...order.list(), order.ENTRY] : order.list(), count);
    }
    return heights;
  }

  const topOf = (line) => sizes.head + lines().offsetOf(line);
  const heightOf = (line) => topOf(line + 1) - topOf(line);
  /** How much larger than usual the browser draws the text. */
  const textScale = () => sizes.scale;
  const viewHeight = () => Math.max(LINE, scroller.clientHeight - sizes.head);
  /** The line so many windows below the top of the one in view. A zoomed page scrolls by parts of a pixel. */
  const lineDown = (windows) => lines().lineAt(scroller.scrollTop + windows * viewHeight() + (windows ? -1 : 1));

  function boxOf({ top, bottom, left, right }) {
    const [first, last] = [columns.shown()[left], columns.shown()[right]];
    return { top: topOf(top), left: sizes.gutter + first.left, width: last.left + last.width - first.left, height: topOf(bottom + 1) - topOf(top) };
  }

  /** The part of a box that is in view, if it is too tall to be seen whole. */
  function partInView(box) {
    if (box.height <= viewHeight()) return box;
    const top = Math.min(Math.max(box.top, scroller.scrollTop + sizes.head), box.top + box.height - viewHeight());
    return { ...box, top, height: viewHeight() };
  }

  const cellBox = ({ line, place }) => boxOf({ top: line, bottom: line, left: place, right: place });

  /** The line and place under a point of the window, or the nearest to it. */
  function cellAt(x, y) {
    const frame = scroller.getBoundingClientRect();
    const across = x - frame.left - scroller.clientLeft + scroller.scrollLeft - sizes.gutter;
    const line = lines().lineAt(y - frame.top - scroller.clientTop + scroller.scrollTop - sizes.head);
    return { line: Math.max(0, Math.min(order.lineCount() - 1, line)), place: Math.max(0, columns.shown().findLastIndex((column) => column.left <= across)) };
  }

  const setHeight = () => setBox(part("grid"), { height: topOf(Infinity) });

  function sizeGrid() {
    sizes.scale = Math.round((100 * part("ruler").getBoundingClientRect().height) / LINE) / 100 || 1;
    sizes.gutter = Math.round((GUTTER + 7 * Math.max(0, String(order.total()).length - 3)) * sizes.scale);
    columns.fit(scroller.clientWidth - sizes.gutter, sizes.scale);
    const last = columns.shown().at(-1);
    setBox(part("grid"), { width: sizes.gutter + last.left + last.width });
    const widths = [sizes.gutter, ...columns.shown().map((column) => column.width)].map((width) => `${width}px`).join(" ");
    for (const [name, value] of Object.entries({ "--columns": widths, "--lines": columns.choice("lines") })) scroller.style.setProperty(name, value);
    scroller.dataset.lines = columns.choice("lines");
    sizes.head = part("head").offsetHeight;
    setHeight();
  }

  function isWhollyInView(line, height = scroller.clientHeight) {
    return topOf(line) - sizes.head >= scroller.scrollTop - 1 && topOf(line + 1) <= scroller.scrollTop + height + 1;
  }

  function scrollTo(top) {
    // Even a scroll that goes nowhere would stop one that is gliding.
    if (Math.abs(top - scroller.scrollTop) >= 1) scroller.scrollTop = top;
  }

  /** By as little as shows the whole line, or fills the window with it. */
  function revealLine(line) {
    const [atTop, atBottom] = [topOf(line) - sizes.head, topOf(line + 1) - scroller.clientHeight];
    scrollTo(Math.max(Math.min(atTop, atBottom), Math.min(Math.max(atTop, atBottom), scroller.scrollTop)));
  }

  /** The line in view that the reader's eye is on: that of the cursor, or else the first that they have seen. */
  function steadyLine(cursor) {
    const [first, last] = [lineDown(0), lineDown(1)];
    if (isWhollyInView(cursor) && scroller.scrollTop) return cursor;
    if (!scroller.scrollTop) return 0;
    if (scroller.scrollTop + scroller.clientHeight >= topOf(Infinity) - 1 && !lines().isMeasured(last)) return Infinity;
    for (let line = first; line <= last; line += 1) if (lines().isMeasured(line)) return line;
    return first;
  }

  /** Take in `[line, height]` for the drawn lines, without moving what is in view. Returns whether anything changed. */
  function fitLines(measurements, cursor) {
    const wrapping = JSON.stringify([columns.shown().map(({ id, width }) => [id, width]), columns.choice("lines"), sizes.scale]);
    if (wrapping === sizes.wrapping && !lines().differ(measurements)) return false;
    const [steady, showsCursor] = [steadyLine(cursor), isWhollyInView(cursor)];
    const down = topOf(steady) - scroller.scrollTop;
    if (wrapping !== sizes.wrapping) lines().forget();
    sizes.wrapping = wrapping;
    lines().record(measurements);
    setHeight();
    scrollTo(topOf(steady) - down);
    if (showsCursor) revealLine(cursor);
    return true;
  }

  function reveal(corner) {
    sizeGrid();
    const { left, width } = cellBox(corner);
    revealLine(corner.line);
    scroller.scrollLeft = Math.min(left - sizes.gutter, Math.max(scroller.scrollLeft, left + width - scroller.clientWidth));
  }

  /** Scroll so that a line stands in the upper part of the window. */
  function scrollNear(line) {
    scrollTo(topOf(line) - sizes.head - viewHeight() / 3);
    revealLine(line);
  }

  /** Scroll down (1) or up (-1) by a window, skipping no text. Returns the line that is then where this one was. */
  function turnPage(by, line) {
    const [from, room, all] = [scroller.scrollTop, viewHeight(), lines()];
    const cut = all.lineAt(from + by * room);
    let to = all.offsetOf(by < 0 && all.offsetOf(cut) < from - room ? cut + 1 : cut);
    // A very tall row is read a window at a time.
    if (by * (to - from) < room / 3) to = from + by * room;
    const down = Math.max(0, Math.min(room - 1, all.offsetOf(line) - from));
    const there = all.lineAt(to + down + 1);
    scrollTo(to);
    const isCutOff = all.offsetOf(there + 1) > to + room && all.offsetOf(there - 1) >= to && there > 0;
    return isCutOff ? there - 1 : there;
  }

  /** Put a floating panel below a box of the window, or above it. `beside` keeps the box's column clear too, given room. */
  function float(panel, box, { beside = false } = {}) {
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

  return { scroller, topOf, heightOf, textScale, lineDown, boxOf, partInView, cellBox, cellAt, sizeGrid, isWhollyInView, fitLines, reveal, scrollNear, turnPage, float };
}
