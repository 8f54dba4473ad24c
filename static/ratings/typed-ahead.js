// @ts-check
// Keys that are typed before their form has arrived. They wait here, and are then typed into it.

/** @typedef {{key: string, text: string, shiftKey?: boolean, ctrlKey?: boolean}} Stroke */
/** @typedef {HTMLInputElement | HTMLTextAreaElement} Field */

/** @type {Record<string, string>} */
const SIGNS = { Enter: "↵", Tab: "⇥", Backspace: "⌫", Delete: "⌦", ArrowUp: "↑", ArrowDown: "↓", ArrowLeft: "←", ArrowRight: "→", PageUp: "⇞", PageDown: "⇟" };

/** @param {KeyboardEvent} event */
function strokeOf(event) {
  const { key, shiftKey } = event;
  const ctrlKey = (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph");
  if (key in SIGNS) return !event.altKey && (!ctrlKey || key === "Enter") ? { key, text: "", shiftKey, ctrlKey } : null;
  return [...key].length === 1 && !ctrlKey ? { key, text: key } : null;
}

/**
 * What a browser does for a real key, and leaves undone for one sent by a script.
 * @param {Stroke} stroke
 * @param {Field} field
 */
function edit({ key, text }, field) {
  const [start, end] = [field.selectionStart ?? 0, field.selectionEnd ?? 0];
  const [before, after] = start === end ? [Math.max(0, start - 1), end + 1] : [start, end];
  if (key === "ArrowLeft") return field.setSelectionRange(before, before);
  if (key === "ArrowRight") return field.setSelectionRange(after, after);
  if (key === "Backspace") field.setRangeText("", before, end, "end");
  else if (key === "Delete") field.setRangeText("", start, after, "end");
  else if (text || key === "Enter") field.setRangeText(text || "\n", start, end, "end");
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

/** @param {{isWaiting: () => boolean, fields: () => Field[], onChange: () => void}} page */
export function createTypedAhead({ isWaiting, fields, onChange }) {
  /** @type {Stroke[]} */
  const strokes = [];

  /**
   * @param {Event} event
   * @param {Stroke | null} stroke
   */
  function hold(event, stroke) {
    const isElsewhere = event.target instanceof Element && event.target.closest("dialog, .top, #rate-waiting");
    if (!stroke || !isWaiting() || isElsewhere) return;
    event.preventDefault();
    event.stopPropagation();
    // A key that is held down would run through rows that nobody has seen.
    if (!(event instanceof KeyboardEvent && event.repeat && !stroke.text)) strokes.push(stroke);
    onChange();
  }

  /** @param {Stroke} stroke */
  function type(stroke) {
    const all = fields();
    const field = all.find((one) => one === document.activeElement) ?? all[0];
    field.focus();
    if (stroke.key === "Tab") {
      const next = all[all.indexOf(field) + (stroke.shiftKey ? -1 : 1)];
      next?.focus();
      if (next instanceof HTMLInputElement) next.select();
    } else if (stroke.text || field.dispatchEvent(new KeyboardEvent("keydown", { ...stroke, bubbles: true, cancelable: true }))) {
      edit(stroke, field);
    }
  }

  addEventListener("keydown", (event) => hold(event, strokeOf(event)), true);
  addEventListener("paste", (event) => hold(event, { key: "", text: event.clipboardData?.getData("text") ?? "" }), true);
  addEventListener("beforeunload", (event) => strokes.length && event.preventDefault());

  return {
    get text() {
      return strokes.map((stroke) => stroke.text || SIGNS[stroke.key]).join("");
    },
    /** Type them, until one has the page waiting again, or there is no form. */
    replay() {
      while (strokes.length && !isWaiting() && fields().length) type(/** @type {Stroke} */ (strokes.shift()));
      onChange();
    },
    clear() {
      strokes.length = 0;
      onChange();
    },
  };
}
