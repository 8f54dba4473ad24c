// @ts-check
// Refreshes the preview once the choosing pauses. An answer to older choices would put them back, so it is dropped.
const PAUSE_MS = 350;

/** @type {ReturnType<typeof setTimeout> | undefined} */
let timer;
let isUnderWay = false;
let isOutdated = false;
/** The control that had the keyboard when the preview was replaced. */
let focused = "";

/**
 * Searching a long list is no choice yet.
 * @param {Event} event
 */
function isOfPreview({ target, type }) {
  if (!(target instanceof Element && target.closest("#preview"))) return false;
  return !target.closest(".searched") || (type === "input" && target instanceof HTMLSelectElement);
}

document.addEventListener("input", (event) => {
  if (!isOfPreview(event) || !(event.target instanceof HTMLSelectElement || isUnderWay || timer)) return;
  isOutdated = true;
  clearTimeout(timer);
  timer = setTimeout(() => {
    timer = undefined;
    document.querySelector("#preview .part")?.dispatchEvent(new CustomEvent("kite:chosen"));
  }, PAUSE_MS);
});
document.addEventListener("submit", () => clearTimeout(timer));
document.addEventListener("htmx:beforeRequest", (event) => {
  if (isOfPreview(event)) [isUnderWay, isOutdated] = [true, timer !== undefined];
});
document.addEventListener("htmx:beforeSwap", (event) => {
  if (!isOfPreview(event)) return;
  isUnderWay = false;
  if (isOutdated) event.preventDefault();
  else focused = document.activeElement?.closest("#preview") ? document.activeElement.id : "";
});
// A question goes once it is answered. One about a column lives on as that column's own choice.
document.addEventListener("htmx:afterSettle", () => {
  if (!focused || document.getElementById(focused)) return;
  (document.getElementById(focused.replace("asked_", "")) ?? document.querySelector("#preview select"))?.focus();
  focused = "";
});
