// Whatever changes the worksheet's state calls `redraw`, and every part of the page then draws itself once.

const painters = [];
let due = false;

export const onRedraw = (painter) => painters.push(painter);

export function redraw() {
  if (due) return;
  due = true;
  requestAnimationFrame(() => {
    due = false;
    for (const painter of painters) painter();
  });
}

/** Setting a text that is already there would have a screen reader say it again. */
export function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}
