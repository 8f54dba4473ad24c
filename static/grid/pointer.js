// Mouse and touch: choosing cells, dragging over a range, and the fill handle.

const SCROLL_EVERY = 60;

export function listenToPointer({ part, columns, order, values, selection, edits, geometry, editor, commands }) {
  const [{ isTyped }, { fill }, { cellAt, scroller }, { openMenu, run }] = [values, edits, geometry, commands];
  const body = part("body");
  let isTouch = false;

  /** Call `follow` with the cell under the pointer until it is let go, also while it rests beyond the grid's edge. */
  function drag(start, follow, end) {
    const until = new AbortController();
    let latest = null;
    const step = () => latest && follow(cellAt(latest.clientX, latest.clientY));
    const timer = setInterval(() => {
      const frame = scroller.getBoundingClientRect();
      if (latest && (latest.clientY > frame.bottom || latest.clientY < frame.top || latest.clientX > frame.right || latest.clientX < frame.left)) step();
    }, SCROLL_EVERY);
    const onMove = (event) => {
      // A click seldom holds quite still.
      if (latest || Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) > 4) latest = event;
      step();
    };
    const onEnd = () => {
      until.abort();
      clearInterval(timer);
      end?.();
    };
    addEventListener("mousemove", onMove, until);
    addEventListener("mouseup", onEnd, until);
  }

  function isInSelection({ line, place }) {
    const { top, bottom, left, right } = selection.range();
    return line >= top && line <= bottom && place >= left && place <= right;
  }

  function edit() {
    if (isTyped(selection.active().column)) editor.open();
    else run("open");
  }

  body.addEventListener("pointerdown", ({ pointerType }) => (isTouch = pointerType === "touch"));

  body.addEventListener("mousedown", (event) => {
    if (event.target.closest("a")) return;
    event.preventDefault();
    const [cell, before] = [cellAt(event.clientX, event.clientY), selection.active()];
    editor.commit();
    editor.focus();
    if (event.button === 2 && isInSelection(cell)) return;
    if (event.target.closest("[role=rowheader]")) {
      const from = event.shiftKey ? before.line : cell.line;
      const selectRows = ({ line }) => selection.selectRange(from, 0, line, columns.shown().length - 1);
      selectRows(cell);
      return event.button || drag(event, selectRows);
    }
    selection.select(cell.line, cell.place, { extend: event.shiftKey });
    const isAgain = before.line === cell.line && before.place === cell.place;
    if (event.button) return;
    if (isAgain && (isTouch || event.detail === 2)) edit();
    else drag(event, ({ line, place }) => selection.select(line, place, { extend: true }));
  });

  body.addEventListener("contextmenu", (event) => {
    event.preventDefault();
    openMenu({ left: event.clientX, right: event.clientX, top: event.clientY, bottom: event.clientY });
  });

  part("input").addEventListener("contextmenu", (event) => {
    if (editor.isOpen()) return;
    event.preventDefault();
    openMenu(event.target.getBoundingClientRect());
  });

  part("fill").addEventListener("mousedown", (event) => {
    event.preventDefault();
    editor.commit();
    editor.focus();
    const { top, bottom, left, right } = selection.range();
    selection.selectRange(top, left, bottom, right);
    const follow = ({ line }) => selection.select(Math.min(order.size() - 1, Math.max(bottom, line)), right, { extend: true });
    drag(event, follow, () => {
      const below = order.between(bottom + 1, selection.range().bottom);
      if (below.length) fill(order.between(top, bottom), below);
    });
  });

  // A click on the blank space below the rows still gives the grid the keyboard.
  scroller.addEventListener("click", ({ target }) => target === scroller && editor.focus());
}
