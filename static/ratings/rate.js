// @ts-check
// Moves from row to row without leaving the page. A rating goes by the outbox, so a slow save holds nobody up.
import { parsePage } from "../web/dom.js";
import { isTemporary, pause, request } from "../web/http.js";
import { blankness, fields, form, isTouched, send, showUnsaved, slot, topLevel } from "./rate-form.js";
import { discardRefused, entriesOf, numbersOf, outbox } from "./rating-outbox.js";
import { toast } from "../web/toasts.js";
import { createTypedAhead } from "./typed-ahead.js";

/** @typedef {import("../web/outbox.js").Entry} Entry */
/** @typedef {{url: string, page: Document}} Loaded */

// How long a save may keep its row on the screen, so that a refusal can be put right there.
const PATIENCE = 1000;
const PARTS = ["rate-progress", "rate-last", "rate-main", "rate-others"];

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} selector */
const find = (selector) => /** @type {HTMLAnchorElement | null} */ (byId("rating").querySelector(selector));
/**
 * What tells one drawing of a part from another. The pickers change a form's markup, so it has a mark instead.
 * @param {Element} part
 */
const markupOf = (part) => part.querySelector("[data-drawn-from]")?.getAttribute("data-drawn-from") ?? part.innerHTML;

const drawn = new Map(PARTS.map((id) => [id, markupOf(byId(id))]));
/** @type {AbortController | null} */
let move = null;
/** @type {AbortController | null} */
let refreshing = null;
let lastSaved = "";

const typedAhead = createTypedAhead({
  isWaiting: () => move !== null,
  fields,
  onChange() {
    byId("typed-ahead").hidden = !typedAhead.text;
    byId("typed-keys").textContent = typedAhead.text.slice(-60);
  },
});

/** @param {HTMLElement | null | undefined} field */
function focusOn(field) {
  field?.focus();
  if (field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement) field.select();
}

function begin() {
  // On a phone, the focus in a field would bring up the keyboard over the buttons.
  const first = matchMedia("(pointer: fine)").matches ? find("[data-picker] input, .empty .primary") : null;
  focusOn(find("[aria-invalid=true]") ?? first ?? find("h1"));
}

// On a phone, the menu above would push every row down by a fifth of the screen.
function scrollToRow() {
  const below = /** @type {HTMLElement} */ (document.querySelector(".top")).offsetHeight + 2;
  const top = scrollY + (find(".rate-progress") ?? byId("rating")).getBoundingClientRect().top - below;
  scrollTo(0, matchMedia("(max-width: 800px)").matches ? top : 0);
}

function showWaiting() {
  byId("rate-waiting").hidden = false;
}

function showStatus() {
  const entries = outbox.entries();
  const sending = entries.filter((entry) => entry.state === "sending");
  const refused = entries.filter((entry) => entry.state === "refused");
  const isStored = form()?.dataset.saved !== undefined && !isTouched() && !entriesOf(slot()).length;
  const saved = isStored ? interpolate(gettext("#%s saved"), [form()?.dataset.number]) : lastSaved;
  const told = [
    sending.length && interpolate(gettext("Sending %s…"), [numbersOf(sending)]),
    refused.length && interpolate(gettext("%s not saved"), [numbersOf(refused)]),
  ];
  const text = told.filter(Boolean).join(" · ") || (isTouched() ? "" : saved);
  if (byId("rate-status").textContent !== text) byId("rate-status").textContent = text;
}

/**
 * @param {string} address
 * @param {AbortSignal} signal
 * @returns {Promise<Loaded>}
 */
async function load(address, signal) {
  const { url, text } = await request(address, { as: "page", signal });
  return { url, page: parsePage(text) };
}

/**
 * @param {string} address
 * @param {AbortSignal} signal
 */
async function loadAtLast(address, signal) {
  for (let wait = 500; ; wait = Math.min(2 * wait, 4000)) {
    try {
      return await load(address, signal);
    } catch (error) {
      if (signal.aborted || !isTemporary(error)) throw error;
      showWaiting();
      await pause(wait);
    }
  }
}

/**
 * @param {Document} page
 * @param {string[]} parts
 */
function draw(page, parts) {
  for (const id of parts) {
    const fresh = /** @type {HTMLElement} */ (page.getElementById(id));
    drawn.set(id, markupOf(fresh));
    byId(id).replaceChildren(...fresh.childNodes);
  }
  showUnsaved();
  showStatus();
}

/** @param {Loaded} loaded */
function arrive({ url, page }) {
  if (!page.getElementById("rating")) return location.assign(url);
  // "The next unrated row" will soon mean another, so the browser's Back needs this row's own address.
  if (form()) history.replaceState(null, "", form()?.action);
  if (url !== location.href) history.pushState(null, "", url);
  document.title = page.title;
  draw(page, PARTS);
  scrollToRow();
}

/** @param {AbortController | null} now */
function setMove(now) {
  move = now;
  byId("rating").ariaBusy = now && "true";
  byId("rate-waiting").hidden = true;
  for (const field of fields()) field.readOnly = now !== null;
}

/**
 * Its refusal, if that comes soon.
 * @param {Entry} sent
 */
async function promptRefusal({ key }) {
  const stored = () => outbox.entries().find((entry) => entry.key === key);
  const done = new AbortController();
  await new Promise((resolve) => {
    setTimeout(resolve, PATIENCE);
    document.addEventListener("kite:ratings-changed", () => (stored()?.state !== "sending" || outbox.delay) && resolve(null), done);
  });
  done.abort();
  return stored()?.refusal;
}

/**
 * Keys that have been typed for the next row go there, even if the save of this one is refused.
 * @param {string} address
 * @param {Entry} [sent]
 */
async function go(address, sent) {
  const own = new AbortController();
  const typedOn = topLevel();
  refreshing?.abort();
  setMove(own);
  const slow = setTimeout(() => move === own && showWaiting(), 2 * PATIENCE);
  try {
    const refusal = sent && (await promptRefusal(sent));
    const again = sent && refusal?.status === 409 && !typedAhead.text ? await loadAtLast(sent.url, own.signal) : null;
    const stays = refusal && !typedAhead.text;
    const loaded = stays ? again : await loadAtLast(address, own.signal);
    if (move !== own) return;
    // A row that has left the worksheet has no Rate page to draw again. Its refusal stands on this one.
    if (loaded && (!stays || loaded.page.getElementById("rating"))) arrive(loaded);
    for (const failure of document.querySelectorAll("#toasts .error")) failure.remove();
    setMove(null);
    begin();
    if (typedOn && topLevel() && topLevel() !== typedOn) dropTypedAhead(gettext("The scales have been changed, so this went into no row: %s"));
    typedAhead.replay();
    if (!move) dropTypedAhead();
    // Its answer may have come while the page was on its way, and after the page was drawn.
    if (sent && !refusal && !find("#last-rated")) refresh();
  } catch (error) {
    if (move !== own) return;
    setMove(null);
    toast(/** @type {Error} */ (error).message, { error: true });
    dropTypedAhead();
  } finally {
    clearTimeout(slow);
  }
}

function dropTypedAhead(wording = gettext("This went into no row: %s")) {
  if (/[\p{L}\p{N}]/u.test(typedAhead.text)) toast(interpolate(wording, [typedAhead.text]), { error: true });
  typedAhead.clear();
}

function stay() {
  move?.abort();
  setMove(null);
  dropTypedAhead();
  begin();
}

/** Follow what has been stored from elsewhere. A form that is being typed in stays, and the server checks it for clashes. */
async function refresh() {
  if (move) return;
  refreshing?.abort();
  const own = new AbortController();
  refreshing = own;
  const address = new URL(location.href);
  if (form()) address.searchParams.set("row", `${form()?.dataset.row}`);
  const loaded = await load(address.href, own.signal).catch(() => null);
  if (own.signal.aborted || !loaded?.page.getElementById("rating")) return;
  const differs = (/** @type {string} */ id) => markupOf(/** @type {HTMLElement} */ (loaded.page.getElementById(id))) !== drawn.get(id);
  const focused = byId("rate-main").contains(document.activeElement) ? document.activeElement : null;
  const wasOpen = find("#last-rated[open]") !== null;
  draw(loaded.page, PARTS.filter((id) => differs(id) && !(id === "rate-main" && isTouched())));
  find("#last-rated")?.toggleAttribute("open", wasOpen);
  if (!focused || focused.isConnected) return;
  const same = fields().find((field) => field.name === focused.getAttribute("name"));
  if (same) focusOn(same);
  else begin();
}

function save() {
  const next = find("a[rel=next]");
  if (move || !next) return;
  const { withdraws, skips } = blankness();
  if (withdraws && !confirm(gettext("Withdraw your rating of this row? It will no longer count."))) return dropTypedAhead();
  if (skips) discardRefused(slot());
  go(next.href, skips ? undefined : send());
}

/** @param {HTMLAnchorElement | null} link */
function follow(link) {
  if (!link) return;
  const isRefused = entriesOf(slot()).at(-1)?.state === "refused";
  if ((isTouched() || isRefused) && !confirm(gettext("Leave this row without saving it?"))) return dropTypedAhead();
  move?.abort();
  discardRefused(slot());
  go(link.href);
}

byId("rating").addEventListener("submit", (event) => {
  event.preventDefault();
  save();
});

byId("rating").addEventListener("click", (event) => {
  const link = /** @type {HTMLAnchorElement | null} */ (/** @type {Element} */ (event.target).closest("a[rel]"));
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (!typedAhead.text) follow(link);
});

byId("rate-stay").addEventListener("click", stay);

document.addEventListener("keydown", (event) => {
  const { key, shiftKey, ctrlKey, metaKey, isComposing, repeat } = event;
  const target = /** @type {HTMLInputElement} */ (event.target);
  if (key === "Escape" && !byId("rate-waiting").hidden) return stay();
  if (isComposing || move || !byId("rating").contains(target)) return;
  const at = fields().indexOf(target);
  if (key === "PageUp" || key === "PageDown") {
    event.preventDefault();
    follow(find(key === "PageUp" ? "a[rel=prev]" : "a[rel=next]"));
  } else if (key === "Enter" && at >= 0 && !(shiftKey && target.matches("textarea"))) {
    event.preventDefault();
    if (repeat) return;
    if (shiftKey) focusOn(fields()[Math.max(0, at - 1)]);
    else if (at < fields().length - 2 && !ctrlKey && !metaKey) focusOn(fields()[at + 1]);
    else form()?.requestSubmit();
  }
});

byId("rating").addEventListener("input", (event) => {
  const target = /** @type {Element} */ (event.target);
  showStatus();
  // On a low screen the last levels lie under the buttons.
  if (target !== document.activeElement || !matchMedia("(min-width: 801px)").matches) return;
  target.closest("[data-picker]")?.querySelector("[data-level][aria-pressed=true]")?.scrollIntoView({ block: "nearest" });
});

document.addEventListener("kite:rating-saved", (event) => {
  const { entry, answer } = /** @type {CustomEvent} */ (event).detail;
  lastSaved = interpolate(answer.version ? gettext("#%s saved") : gettext("#%s withdrawn"), [entry.note.number]);
  refresh();
});
document.addEventListener("kite:ratings-changed", () => {
  showUnsaved();
  showStatus();
});
document.addEventListener("kite:changed", refresh);
addEventListener("popstate", () => location.reload());

showUnsaved();
showStatus();
// On a slow network, people start typing before this script has come.
if (!document.activeElement?.matches("input, textarea")) begin();
