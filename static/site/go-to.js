// @ts-check
// The box that Ctrl+K opens: a combobox of the pages, projects and rows that match what is typed.
import { element } from "../web/dom.js";
import { request } from "../web/http.js";
import { hasUnsavedWork } from "../web/unsaved.js";

/** @typedef {{label: string, detail: string, url: string}} Place */
/** @typedef {{label: string, places: Place[], more: boolean}} Group */

const TYPING_PAUSE = 120;
const SLOW = 400;
const PATIENCE = 15_000;
const isMac = /Mac|iPhone|iPad/.test(navigator.platform);

/** @param {string} name */
const part = (name) => /** @type {HTMLElement} */ (document.getElementById(`go-to-${name}`));
const dialog = /** @type {HTMLDialogElement} */ (document.getElementById("go-to"));
const input = /** @type {HTMLInputElement} */ (part("text"));
const [list, status, opener] = [part("places"), part("status"), part("opener")];

/** The request for what is typed now, until it is answered. @type {AbortController | null} */
let pending = null;
/** Enter came before the answer, and is carried out when that arrives. @type {{inNewTab: boolean} | null} */
let promised = null;
let hasFailed = false;
let restoreFocus = () => {};

const options = () => [...list.querySelectorAll("a")];
const chosen = () => options().find((option) => option.ariaSelected === "true");

/** @param {HTMLAnchorElement | undefined} option */
function choose(option) {
  for (const other of options()) other.setAttribute("aria-selected", String(other === option));
  if (option) input.setAttribute("aria-activedescendant", option.id);
  else input.removeAttribute("aria-activedescendant");
}

/** @param {number} by */
function step(by) {
  const [all, current] = [options(), chosen()];
  const next = current ? all.at((all.indexOf(current) + by) % all.length) : all.at(by > 0 ? 0 : -1);
  choose(next);
  next?.scrollIntoView({ block: "nearest" });
}

/**
 * @param {Group} group
 * @param {number} index
 */
function drawGroup({ label, places, more }, index) {
  const id = `go-to-group-${index}`;
  const note = more && input.value.trim() !== "" && element("span", {}, gettext("Type more to see others"));
  const links = places.map((place, line) =>
    element(
      "a",
      { id: `${id}-${line}`, role: "option", href: place.url, tabindex: -1 },
      element("span", {}, place.label),
      place.detail !== "" && element("small", {}, place.detail),
    ),
  );
  return element("div", { role: "group", "aria-label": label }, element("p", { "aria-hidden": "true" }, label, note), ...links);
}

/**
 * @param {Group[]} groups
 * @param {string} message
 */
function show(groups, message) {
  list.replaceChildren(...groups.map(drawGroup));
  list.hidden = groups.length === 0;
  list.scrollTop = 0;
  input.setAttribute("aria-expanded", String(groups.length > 0));
  choose(options()[0]);
  status.textContent = message;
}

/** @param {Group[]} groups */
function summary(groups) {
  const count = groups.flatMap((group) => group.places).length;
  if (!count) return gettext("Nothing matches. Try fewer words, or a row's number, such as #12.");
  return interpolate(ngettext("%s result", "%s results", count), [count]);
}

function stopAsking() {
  pending?.abort();
  [pending, promised, hasFailed] = [null, null, false];
}

/** @param {number} delay */
async function ask(delay) {
  if (hasFailed) status.replaceChildren();
  stopAsking();
  const own = new AbortController();
  pending = own;
  // The old places stay in sight, so that the list does not flicker, but Enter must not take one by default.
  choose(undefined);
  await new Promise((resolve) => setTimeout(resolve, delay));
  if (pending !== own) return;
  const timers = [
    setTimeout(() => pending === own && status.replaceChildren(gettext("Searching…")), SLOW),
    setTimeout(() => own.abort(), PATIENCE),
  ];
  const query = new URLSearchParams({ q: input.value, project: dialog.dataset.project ?? "" });
  const how = { method: "GET", signal: own.signal };
  const answer = await request(`${dialog.dataset.url}?${query}`, how).catch((error) => error);
  timers.forEach(clearTimeout);
  if (pending !== own) return;
  const wish = promised;
  [pending, promised, hasFailed] = [null, null, !answer.groups];
  if (hasFailed) return show([], "status" in answer ? answer.message : gettext("The server could not answer. Try again."));
  show(answer.groups, summary(answer.groups));
  if (wish) go(chosen(), wish.inNewTab);
}

/**
 * @param {HTMLAnchorElement | undefined} option
 * @param {boolean} inNewTab
 */
function go(option, inNewTab) {
  if (!option) return;
  if (!inNewTab && !hasUnsavedWork()) location.assign(option.href);
  // A browser refuses a new tab if the key was pressed too long ago. The box then stays, for another press.
  else if (!window.open(option.href)) return status.replaceChildren(gettext("The new tab was blocked. Try again."));
  close();
}

/** A closing dialog gives a field the focus back, but not its caret. */
function rememberFocus() {
  const field = document.activeElement;
  if (!(field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement) || field.selectionStart === null) return () => {};
  const { selectionStart, selectionEnd } = field;
  return () => {
    getSelection()?.removeAllRanges();
    field.focus({ preventScroll: true });
    field.setSelectionRange(selectionStart, selectionEnd);
  };
}

function open() {
  restoreFocus = rememberFocus();
  part("unsaved").textContent = hasUnsavedWork() ? gettext("This page has unsaved changes, so your choice opens in a new tab.") : "";
  input.value = "";
  show([], "");
  // The focus is only borrowed. A field that heard of its loss would end an edit that is half typed.
  const keepQuiet = (/** @type {Event} */ event) => event.stopPropagation();
  addEventListener("blur", keepQuiet, true);
  dialog.showModal();
  removeEventListener("blur", keepQuiet, true);
  ask(0);
}

function close() {
  stopAsking();
  dialog.close();
  restoreFocus();
}

/** @param {KeyboardEvent} event */
function isShortcut({ key = "", code, ctrlKey, metaKey, altKey, shiftKey }) {
  // With a Cyrillic or Greek layout, it is the key where K would be.
  const isK = key.toLowerCase() === "k" || (key > "~" && code === "KeyK");
  return isK && (isMac ? metaKey : ctrlKey) && !altKey && !shiftKey;
}

/** @param {KeyboardEvent} event */
function onShortcut(event) {
  if (!isShortcut(event) || event.isComposing) return;
  event.preventDefault();
  event.stopPropagation();
  if (!event.repeat) (dialog.open ? close : open)();
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  // These keys belong to an input method, which is choosing its characters with them.
  if (event.isComposing || event.keyCode === 229) return;
  if (event.key === "ArrowDown" || event.key === "ArrowUp") {
    event.preventDefault();
    step(event.key === "ArrowDown" ? 1 : -1);
  } else if (event.key === "Enter") {
    event.preventDefault();
    const inNewTab = event.ctrlKey || event.metaKey;
    if (hasFailed) ask(0);
    if (pending && !chosen()) promised = { inNewTab };
    else go(chosen(), inNewTab);
  }
}

/** @param {Event} event */
const optionAt = ({ target }) => (target instanceof Element && target.closest("a")) || undefined;

function start() {
  if (isMac) part("shortcut").textContent = "⌘K";
  opener.setAttribute("aria-keyshortcuts", isMac ? "Meta+K" : "Control+K");
  addEventListener("keydown", onShortcut, true);
  opener.addEventListener("click", open);
  // A press on these must not take the focus out of the field that is being typed in.
  for (const surface of [opener, list]) surface.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("input", () => ask(TYPING_PAUSE));
  input.addEventListener("keydown", onKey);
  list.addEventListener("click", (event) => {
    event.preventDefault();
    go(optionAt(event), event.ctrlKey || event.metaKey);
  });
  part("close").addEventListener("click", close);
  // Only the backdrop is the dialog itself. A click would also count a selection dragged out of the field.
  dialog.addEventListener("mousedown", (event) => {
    if (event.target !== dialog) return;
    event.preventDefault();
    close();
  });
  dialog.addEventListener("cancel", (event) => {
    event.preventDefault();
    close();
  });
}

// A workshop's screens have no box: they are shown to a whole room.
if (dialog) start();
