// Draws the rows that are in view, and the selection. Only cells that look different are touched.
import { element } from "../web/dom.js";
import { setBox } from "./geometry.js";

// Measuring rows shows that others are in view, which are measured in their turn.
const MOST_PASSES = 4;
const FETCHED_BEYOND = 40;

export function createBody({ canWrite, rules, idOf, part, redraw, columns, order, rows, values, selection, geometry, faces }) {
  const [{ lockOf }, { faceOf, numberFace }] = [values, faces];
  const { boxOf, fitLines, heightOf, lineDown, scroller, sizeGrid, topOf } = geometry;
  const body = part("body");
  const drawn = new Map();
  const looks = new WeakMap();

  const cellId = (id, place) => idOf(`cell-${id}-${place}`);

  function set(node, name, value) {
    if (value === undefined || value === false) node.removeAttribute(name);
    else if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
  }

  function dress(cell, face) {
    const look = JSON.stringify(face);
    if (looks.get(cell) === look) return;
    looks.set(cell, look);
    set(cell, "title", face.title || undefined);
    set(cell, "aria-label", face.spoken || undefined);
    set(cell, "aria-invalid", face.isFaulty);
    set(cell, "data-state", face.state);
    set(cell, "aria-description", face.status);
    const parts = face.parts.map(([kind, text]) => element("span", { class: kind }, text));
    if (face.link) parts.push(element("a", { class: "open", href: face.link, tabindex: -1, "aria-label": gettext("Open the row's page") }, "↗"));
    cell.replaceChildren(...parts);
  }

  function drawRow(node, line, range, here) {
    const [id, shown] = [order.idAt(line), columns.shown()];
    const isSelected = line >= range.top && line <= range.bottom;
    set(node, "aria-rowindex", line + 2);
    const classes = { line: true, ...rules.lineClasses(line), chosen: isSelected };
    set(node, "class", named(classes));
    while (node.children.length > shown.length + 1) node.lastChild.remove();
    while (node.children.length <= shown.length) node.append(element("div", { role: "gridcell", id: cellId(id, node.children.length - 1) }));
    dress(node.firstChild, numberFace(id));
    shown.forEach((column, place) => {
      const [cell, face] = [node.children[place + 1], faceOf(id, column)];
      const isActive = line === here.line && place === here.place;
      const merged = rules.isMerged(line, column) && !face.isFaulty;
      set(cell, "class", named({ [column.kind]: true, merged, active: isActive }));
      set(cell, "data-column", column.id);
      set(cell, "aria-selected", String(isSelected && place >= range.left && place <= range.right));
      set(cell, "aria-readonly", Boolean(lockOf(id, column)));
      dress(cell, face);
    });
  }

  const named = (classes) => Object.keys(classes).filter((name) => classes[name]).join(" ");

  function drawSelection(range, here) {
    part("range").hidden = here.id === undefined;
    setBox(part("range"), boxOf(range));
    part("fill").hidden = !canWrite || range.bottom >= order.size() - 1;
  }

  const hasArrived = (id) => id === order.ENTRY || Boolean(rows.get(id));

  /** Those in view and a window's worth on each side, which are thus measured before they are seen. Returns their lines by id. */
  function drawRows(range, here, isFresh) {
    // The active row stays in the page wherever it is, for screen readers to point at.
    const lines = new Set([here.line]);
    for (let line = lineDown(-1), last = lineDown(2); line <= last; line += 1) lines.add(line);
    const wanted = new Map([...lines].filter((line) => line < order.lineCount()).sort((a, b) => a - b).map((line) => [order.idAt(line), line]));
    for (const [id, node] of drawn) {
      if (wanted.has(id)) continue;
      node.remove();
      drawn.delete(id);
    }
    let next = body.firstChild;
    for (const [id, line] of wanted) {
      if (!drawn.has(id)) drawn.set(id, element("div", { role: "row" }, element("div", { role: "rowheader" })));
      const node = drawn.get(id);
      if (node === next) next = next.nextSibling;
      else body.insertBefore(node, next);
      if (!isFresh.has(node)) drawRow(node, line, range, here);
      isFresh.add(node);
      node.style.height = hasArrived(id) ? "" : `${heightOf(line)}px`;
    }
    return wanted;
  }

  function draw() {
    sizeGrid();
    const [range, here, isFresh] = [selection.range(), selection.active(), new Set()];
    let wanted = drawRows(range, here, isFresh);
    for (let pass = 1; ; pass += 1) {
      const measurements = [...wanted].filter(([id]) => hasArrived(id)).map(([id, line]) => [line, drawn.get(id).offsetHeight]);
      if (!fitLines(measurements, selection.farCorner().line)) break;
      wanted = drawRows(range, here, isFresh);
      if (pass < MOST_PASSES) continue;
      redraw();
      break;
    }
    const [first, last] = [lineDown(0), lineDown(1)];
    for (const [id, line] of wanted) {
      drawn.get(id).style.top = `${topOf(line)}px`;
      // The first line in view repeats what a merged cell says, since the top of that cell is out of sight.
      drawn.get(id).toggleAttribute("data-first", line === first);
    }
    drawSelection(range, here);
    set(part("grid"), "aria-rowcount", Math.max(order.total(), order.lineCount()) + 1);
    // In steps, so that scrolling by a line does not cost a request.
    const from = Math.floor(first / FETCHED_BEYOND - 1) * FETCHED_BEYOND;
    const near = order.between(from, Math.ceil(last / FETCHED_BEYOND + 0.6) * FETCHED_BEYOND - 1);
    rows.watch([...new Set([...near, ...order.between(here.line, here.line)])]);
  }

  return { cellId, draw };
}
