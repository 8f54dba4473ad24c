// Undo and redo. Undoing is a step like any other, so it cannot overwrite what someone else has typed since.
import { addedBy, isEmpty } from "./steps.js";

const DEPTH = 200;
const MOST_PINNED = 1000;

export function createHistory({ rules, notes, pasteReport, order, steps, outbox, selection }) {
  const [{ hush }, { closeReport }, { inverse, makeStep }] = [notes, pasteReport, steps];
  const done = [];
  const undone = [];
  let hasMoved = false;

  const canUndo = () => done.some((step) => !step.isVoid);
  const canRedo = () => undone.some((step) => !step.isVoid);

  const lastStep = () => done.findLast((step) => !step.isVoid);

  function perform(parts) {
    const step = makeStep(parts);
    if (isEmpty(step)) return;
    hush();
    rules.prepare(step);
    outbox.submit(step);
    hasMoved ||= step.move.length > 0;
    done.push(step);
    done.splice(0, done.length - DEPTH);
    undone.length = 0;
  }

  /** The server returns a row to its old place, which rows that were moved since may have passed. So say where. */
  function pinRestored(step) {
    const [first, count] = [step.places[0]?.[0], step.places.length];
    const isOneBlock = count > 0 && count <= MOST_PINNED && step.places.at(-1)[0] === first + count - 1;
    if (!hasMoved || !isOneBlock || rules.view.isSorted() || rules.view.isFiltered()) return;
    step.pins = [{ rows: step.places.map(([, id]) => id), after: order.idAt(Math.min(first, order.size()) - 1) ?? order.TOP }];
  }

  function reverse(from, to) {
    while (from.at(-1)?.isVoid) from.pop();
    const step = from.pop();
    if (!step) return;
    hush();
    closeReport();
    if (outbox.held.includes(step)) return outbox.discard(step);
    const opposite = inverse(step);
    const line = order.indexOf(addedBy(step)[0] ?? step.restore[0]);
    pinRestored(opposite);
    outbox.submit(opposite);
    to.push(opposite);
    const [cell] = opposite.cells;
    const row = cell?.row ?? opposite.restore[0] ?? opposite.move[0]?.rows[0] ?? order.idAt(line);
    selection.goTo(row, cell?.column);
  }

  const undo = () => reverse(done, undone);
  const redo = () => reverse(undone, done);

  return { canUndo, canRedo, lastStep, perform, undo, redo };
}
