// Whatever changes a grid's state calls `redraw`, and every part of it then draws itself once.

export function createRedraw() {
  const painters = [];
  let due = false;

  const onRedraw = (painter) => painters.push(painter);

  function redraw() {
    if (due) return;
    due = true;
    requestAnimationFrame(() => {
      due = false;
      for (const painter of painters) painter();
    });
  }

  return { onRedraw, redraw };
}

/** Setting a text that is already there would have a screen reader say it again. */
export function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}
