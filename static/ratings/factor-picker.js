// A factor's text field holds its rating. The buttons write to it, and show what it says.
import { element } from "../web/dom.js";

// The factors whose criteria are all on view. They stay so from row to row.
const unfolded = new Set();
const fieldOf = (picker) => picker.querySelector("input");

function parts(picker) {
  const [, body, doubt] = fieldOf(picker).value.trim().match(/^(.*?)\s*(\?*)$/s);
  return { body, doubt };
}

function chosenIn(picker, body) {
  const [, low, high = low] = body.match(/^(\d+)(?:\s*[-–]\s*(\d+)|\s*[-–]\s*\p{L}.*)?$/u) ?? [];
  const named = (button) => body && button.querySelector(".strong").textContent.toLowerCase() === body.toLowerCase();
  const within = ({ dataset: { level } }) => Number(level) >= Number(low) && Number(level) <= Number(high);
  return [...picker.querySelectorAll("[data-level]")].filter((button) => within(button) || named(button));
}

/** Bring the buttons and the criteria in line with the field. */
export function show(picker) {
  const { body, doubt } = parts(picker);
  const chosen = chosenIn(picker, body);
  for (const button of picker.querySelectorAll("[data-level]")) button.ariaPressed = chosen.includes(button);
  for (const button of picker.querySelectorAll("[data-doubt]")) button.ariaPressed = button.dataset.doubt === doubt;
  const ends = [...picker.querySelectorAll("[data-level]:first-child, [data-level]:last-child")];
  const named = (button) => `${button.dataset.level} ${button.querySelector(".strong").textContent}`;
  const span = (buttons) => element("span", { class: "muted" }, `${named(buttons[0])} … ${named(buttons.at(-1))}`);
  const meaning = chosen.length === 1 ? chosen[0].lastElementChild.cloneNode(true) : span(chosen.length ? chosen : ends);
  picker.querySelector("[data-meaning]").replaceChildren(meaning);
}

function unfold(picker, open) {
  unfolded[open ? "add" : "delete"](picker.dataset.picker);
  picker.querySelector("[data-unfolds]").ariaExpanded = picker.classList.toggle("unfolded", open);
}

function write(picker, text) {
  fieldOf(picker).value = text;
  fieldOf(picker).dispatchEvent(new Event("input", { bubbles: true }));
}

function step(picker, by) {
  const { body, doubt } = parts(picker);
  const top = picker.querySelectorAll("[data-level]").length;
  const from = Number(chosenIn(picker, body)[0]?.dataset.level ?? (by > 0 ? 0 : top + 1));
  write(picker, Math.min(top, Math.max(1, from + by)) + doubt);
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-picker] button");
  if (!button) return;
  const picker = button.closest("[data-picker]");
  const { body, doubt } = parts(picker);
  const { level, doubt: marks, unfolds } = button.dataset;
  if (level) write(picker, body === level ? "" : level + doubt);
  if (marks) write(picker, body + (doubt === marks ? "" : marks));
  if (unfolds !== undefined) unfold(picker, !unfolded.has(picker.dataset.picker));
  // On a phone the focus would bring up the keyboard.
  else if (matchMedia("(pointer: fine)").matches) fieldOf(picker).focus({ preventScroll: true });
});

document.addEventListener("input", ({ target }) => {
  const picker = target.closest("[data-picker]");
  if (!picker) return;
  target.removeAttribute("aria-invalid");
  show(picker);
});

document.addEventListener("keydown", (event) => {
  const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!by || event.altKey || !event.target.matches("[data-picker] input")) return;
  event.preventDefault();
  step(event.target.closest("[data-picker]"), by);
});

function showNew() {
  for (const picker of document.querySelectorAll("[data-picker]:not([data-shown])")) {
    picker.dataset.shown = "";
    unfold(picker, unfolded.has(picker.dataset.picker));
    show(picker);
  }
}

new MutationObserver(showNew).observe(document.body, { childList: true, subtree: true });
showNew();
