// The active cell and the range from it. Both corners hold on to their row and column when others come and go.

const clamp = (value, count) => Math.max(0, Math.min(count - 1, value));

export function createSelection({ nameColumn, redraw, columns, order }) {
  const followers = [];
  let anchor = corner(0, columns.shown().findIndex((column) => column.id === nameColumn));
  let reach = anchor;

  function corner(line, place) {
    [line, place] = [clamp(line, order.lineCount()), clamp(place, columns.shown().length)];
    return { line, place, id: order.idAt(line), column: columns.shown()[place] };
  }

  function found({ line, place, id, column }) {
    const [now, placeNow] = [order.indexOf(id), columns.shown().findIndex((other) => other.id === column.id)];
    return corner(now < 0 ? line : now, placeNow < 0 ? place : placeNow);
  }

  /** `line` and `place` count from 0. `id` is undefined in a grid with no lines. */
  const active = () => (anchor = found(anchor));
  const farCorner = () => (reach = found(reach));
  /** Called with each corner that the user moves. */
  const onMove = (follower) => followers.push(follower);

  function range() {
    const [one, other] = [active(), farCorner()];
    const [top, bottom] = [Math.min(one.line, other.line), Math.max(one.line, other.line)];
    const [left, right] = [Math.min(one.place, other.place), Math.max(one.place, other.place)];
    return { top, bottom, left, right };
  }

  /** The selected rows and columns, without the blank row at the end. */
  function chosen() {
    const { top, bottom, left, right } = range();
    return { ids: order.between(top, bottom), columns: columns.shown().slice(left, right + 1) };
  }

  function select(line, place, { extend = false } = {}) {
    reach = corner(line, place);
    if (!extend) anchor = reach;
    for (const follower of followers) follower(reach);
    redraw();
  }

  /** Without scrolling. */
  function selectRange(top, left, bottom, right) {
    [anchor, reach] = [corner(top, left), corner(bottom, right)];
    redraw();
  }

  function goTo(id, columnId) {
    const [line, place] = [order.indexOf(id), columns.shown().findIndex((column) => column.id === columnId)];
    if (line >= 0) select(line, place < 0 ? active().place : place);
  }

  /** Bring the active cell into view. */
  function reveal() {
    for (const follower of followers) follower(active());
  }

  return { active, farCorner, onMove, range, chosen, select, selectRange, goTo, reveal };
}
