// The one text field. It lies unseen on the active cell and always has the focus, so the first keystroke, or the
// start of an IME composition, lands in it like any other, and the editor opens round what is already there.
import { setBox } from "./geometry.js";

const WIDEST = 260;
const TALLEST = 240;

export function createEditor({ canWrite, rules, idOf, part, redraw, notes, order, rows, outbox, values, seen, selection, edits, geometry, body, completions }) {
  const [{ tell }, { faultAt }, { look }, { cellId }] = [notes, outbox, seen, body];
  const [{ kindOf, lockOf, rowName, textOf }, { fillSelection, type, withRows }] = [values, edits];
  const { cellBox, partInView, reveal, scroller, textScale } = geometry;
  const input = part("input");
  const label = input.getAttribute("aria-label");
  const isTouch = matchMedia("(pointer: coarse)").matches;
  let edit = null;

  const isOpen = () => edit !== null;
  /** After typing over a cell the arrows leave it, and after F2 they move the caret, as in a spreadsheet. */
  const arrowsLeave = () => edit.replaces;
  const toggleArrows = () => (edit.replaces = !edit.replaces);
  const hasUnsavedText = () => isOpen() && input.value !== edit.start;
  const focus = () => input.focus({ preventScroll: true });

  function begin(start) {
    const { id: row, column } = selection.active();
    const lock = lockOf(row, column);
    if (lock) {
      input.value = "";
      return tell(lock);
    }
    edit = { row, column, start, replaces: start === null, seen: look() };
    reveal(selection.active());
    draw();
    redraw();
  }

  /** Edit the active cell's text, or start with `text` in its place. */
  function open(text) {
    const { id: row, column } = selection.active();
    if (isOpen()) return;
    if (row !== order.ENTRY && row !== undefined && !rows.get(row)) return withRows([row], () => selection.active().id === row && open(text));
    const start = kindOf(column).startingText?.(row, column) ?? textOf(row, column.id);
    begin(start);
    if (!isOpen()) return;
    input.value = text ?? start;
    if (isTouch) input.blur();
    focus();
    input.setSelectionRange(kindOf(column).selectsText ? 0 : input.value.length, input.value.length);
    draw();
  }

  function cancel() {
    edit = null;
    input.value = "";
    completions.close();
    draw();
    redraw();
  }

  function commit({ everywhere = false } = {}) {
    if (!isOpen()) return;
    const [{ row, column, start, seen, isTyped, link }, value] = [edit, input.value];
    cancel();
    if (everywhere && selection.chosen().ids.length) fillSelection(value, seen);
    else if (value !== start || (isTyped && faultAt(row, column.id))) type(row, column, value, seen, link);
  }

  function commitWith(text, link) {
    input.value = text;
    Object.assign(edit, { start: null, link });
    commit();
  }

  function breakLine() {
    // Unlike setting the value, this can be undone within the field.
    document.execCommand("insertText", false, "\n");
  }

  const suggest = (options) => isOpen() && completions.offer(edit.row, edit.column, options);

  function draw() {
    // Work that was waiting for its rows may have moved the selection, but an edit stays on its own cell.
    const { id, column } = selection.active();
    if (isOpen() && (id !== edit.row || column.id !== edit.column.id)) selection.goTo(edit.row, edit.column.id);
    const here = selection.active();
    const box = partInView(cellBox(here));
    input.classList.toggle("open", isOpen());
    input.dataset.kind = here.column.kind;
    // A phone's keyboard comes up only for an edit.
    if (isTouch) input.inputMode = isOpen() ? "text" : "none";
    if (!isOpen()) {
      setBox(input, box);
      input.setAttribute("aria-label", label);
      input.setAttribute("aria-controls", idOf("grid"));
      input.setAttribute("aria-describedby", idOf("keys"));
      if (document.getElementById(cellId(here.id, here.place))) input.setAttribute("aria-activedescendant", cellId(here.id, here.place));
      else input.removeAttribute("aria-activedescendant");
      for (const { panel } of Object.values(rules.kinds)) panel?.hide();
      return;
    }
    const { editorWidth, panel } = kindOf(edit.column);
    const needed = editorWidth?.(input.value) ?? WIDEST;
    const width = Math.max(box.width, Math.min(needed * textScale(), WIDEST * textScale(), scroller.scrollLeft + scroller.clientWidth - box.left));
    setBox(input, { ...box, width });
    setBox(input, { height: Math.max(box.height, Math.min(TALLEST * textScale(), input.scrollHeight + 4)) });
    input.setAttribute("aria-label", `${rowName(edit.row)}, ${edit.column.label}`);
    input.setAttribute("aria-describedby", panel?.describedBy ?? "");
    panel?.show(edit.row, edit.column, input, commitWith);
    completions.draw();
  }

  input.readOnly = !canWrite;
  // A closing dialog gives the field the focus but not the caret, without which what is typed goes nowhere.
  for (const moment of ["focus", "keydown"]) input.addEventListener(moment, () => isOpen() || input.select());
  input.addEventListener("compositionstart", () => isOpen() || begin(null));
  input.addEventListener("input", (event) => {
    // The field's own undo would bring back the text of a cell that has been left.
    if (!isOpen() && event.inputType?.startsWith("history")) return void (input.value = "");
    if (!isOpen()) begin(null);
    if (!isOpen()) return;
    edit.isTyped = true;
    draw();
    if (!event.isComposing) suggest();
  });
  input.addEventListener("compositionend", () => suggest());
  // Changing to another window, to look something up, leaves the edit open.
  input.addEventListener("blur", () => setTimeout(() => document.activeElement !== input && commit()));
  completions.onChoice(({ text, link }) => commitWith(text, link));
  rows.keepIf((id) => edit?.row === id);

  return { isOpen, arrowsLeave, toggleArrows, hasUnsavedText, focus, open, cancel, commit, commitWith, breakLine, suggest, draw };
}
