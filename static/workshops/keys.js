// @ts-check
// The facilitator's keys, taken in the order typed. One that comes early waits for the command or dialog before it.

/** @typedef {{key: string, shiftKey?: boolean}} Key */

const EDITING = ["Backspace", "Enter", "Tab"];
const FIELDS = "input:not([type=hidden]), select";

/** @param {string} key */
const isCharacter = (key) => [...key].length === 1;

/**
 * Does what the key would have done in a text field of a dialog. It never presses a button that was not seen.
 * @param {Key} typed
 * @param {boolean} maySubmit
 * @returns {boolean} Whether that was possible.
 */
function typeLate({ key, shiftKey }, maySubmit) {
  const field = document.activeElement;
  if (!(field instanceof HTMLInputElement && field.form) || field.readOnly || field.selectionStart === null) return false;
  const [start, end] = [field.selectionStart, field.selectionEnd ?? 0];
  if (key === "Enter") {
    if (maySubmit) field.form.requestSubmit();
    return maySubmit;
  }
  if (key === "Tab") {
    const fields = [...field.form.querySelectorAll(FIELDS)];
    const next = fields[fields.indexOf(field) + (shiftKey ? -1 : 1)];
    if (next instanceof HTMLElement) next.focus();
    if (next instanceof HTMLInputElement) next.select();
    return Boolean(next);
  }
  if (key === "Backspace") field.setRangeText("", start === end ? [...field.value.slice(0, start)].slice(0, -1).join("").length : start, end, "end");
  else if (isCharacter(key)) field.setRangeText(key, start, end, "end");
  else return false;
  return true;
}

/**
 * @param {object} room
 * @param {HTMLDialogElement} room.panel
 * @param {(key: string) => HTMLElement | null} room.buttonFor
 * @param {() => Promise<unknown> | null} room.working What keys have to wait for, if anything.
 * @param {() => boolean} room.isLoading Whether a dialog has been asked for, and has not come.
 * @param {() => boolean} room.maySubmit Whether the dialog is about the row, and on the scales, for which it was asked.
 */
export function takeKeys({ panel, buttonFor, working, isLoading, maySubmit }) {
  /** @type {Key[]} */
  const held = [];
  let isDraining = false;

  function forget() {
    held.length = 0;
  }

  async function drain() {
    if (isDraining) return;
    isDraining = true;
    while (held.length) {
      const earlier = working();
      if (earlier) await earlier;
      else if (!panel.open) buttonFor(held.splice(0, 1)[0].key)?.click();
      // Without this key, the rest would land in the wrong field or send half a form.
      else if (!typeLate(held.splice(0, 1)[0], maySubmit())) forget();
    }
    isDraining = false;
  }

  document.addEventListener("keydown", (event) => {
    const { key, shiftKey, target } = event;
    if (key === "Escape") return forget();
    if (event.isComposing || ((event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph"))) return;
    const isText = isCharacter(key) || EDITING.includes(key);
    const isEarly = held.length > 0 || isLoading() || (isCharacter(key) && Boolean(working()));
    const isInField = panel.open || (target instanceof Element && target.matches("input:not([readonly]), select, textarea"));
    if (!((isText && isEarly) || (!isInField && buttonFor(key)))) return;
    event.preventDefault();
    if (event.repeat) return;
    held.push({ key, shiftKey });
    drain();
  });

  document.addEventListener("paste", (event) => {
    if (!isLoading()) return;
    held.push(...[...(event.clipboardData?.getData("text") ?? "").replace(/\s/g, " ")].map((key) => ({ key })));
    drain();
  });

  return forget;
}
