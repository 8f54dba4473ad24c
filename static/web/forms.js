// @ts-check
// What every plain form does: it is sent once, says when it hangs, and is never left unsaved without a question.
import { contentsOf, csrfToken, newKey, request, timedOut } from "./http.js";
import { toast } from "./toasts.js";
import { holdsUnsaved, mayClose } from "./unsaved.js";

const SLOW = 4000;
const TIMEOUT = 45_000;
const UNANSWERED = "kite|unanswered form";

/** @type {{form: HTMLFormElement, timers: number[]} | null} */
let sending = null;
/** @type {HTMLFormElement | null} */
let reached = null;

/**
 * The same form, sent again from this tab before any answer has come, keeps its key. That takes storage,
 * for a lost answer leaves the browser's error page, from which people return to the form.
 * @param {string} contents
 */
function keyFor(contents) {
  // Only a digest is stored, for the form may hold a password.
  const digest = `${contents.length} ${[...contents].reduce((sum, letter) => (sum * 31 + (letter.codePointAt(0) ?? 0)) % 2 ** 47, 0)}`;
  try {
    const earlier = JSON.parse(sessionStorage.getItem(UNANSWERED) ?? "{}");
    const key = earlier.digest === digest ? earlier.key : newKey();
    sessionStorage.setItem(UNANSWERED, JSON.stringify({ digest, key }));
    return key;
  } catch {
    return newKey();
  }
}

function forgetAnsweredKey() {
  const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  try {
    // Going back to the form, or opening it again, is no answer.
    if (arrival?.redirectCount || document.body.dataset.method === "POST") sessionStorage.removeItem(UNANSWERED);
  } catch {
    // Nothing can have been stored there.
  }
}

/**
 * @param {HTMLFormElement} form
 * @param {string} name
 * @param {string} value
 */
function setHidden(form, name, value) {
  /** @type {HTMLInputElement | null} */
  const present = form.querySelector(`input[name=${name}]`);
  (present ?? form.appendChild(Object.assign(document.createElement("input"), { type: "hidden", name }))).value = value;
}

function settle() {
  if (!sending) return;
  sending.timers.forEach(clearTimeout);
  sending.form.ariaBusy = null;
  sending = null;
}

function giveUp() {
  window.stop();
  settle();
  toast(timedOut().message, { error: true });
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
function isAgreedTo(form, button) {
  const question = button?.dataset.confirm ?? form.dataset.confirm;
  if (question && !confirm(question)) return false;
  const losesOthers = [...document.forms].some((other) => other !== form && holdsUnsaved(other));
  return !losesOthers || confirm(gettext("Another part of this page has changes that this does not save. Go on, and lose them?"));
}

/**
 * Sent with no network, a form would give way to the browser's error page. A server on this machine needs none.
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
async function sendIfReachable(form, button) {
  form.ariaBusy = "true";
  const isReachable = await request("/healthz", { as: "page", timeout: SLOW }).catch(() => false);
  form.ariaBusy = null;
  if (!isReachable) return toast(gettext("No connection, so nothing was sent. What you typed is still here: try again."), { error: true });
  reached = form;
  form.requestSubmit(button);
  reached = null;
}

// On the window, so that a script that sends a form itself has had its turn.
addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  if (event.defaultPrevented || !(form instanceof HTMLFormElement) || form.getAttribute("method") !== "post") return;
  if (form.ariaBusy === "true") return event.preventDefault();
  if (!navigator.onLine && reached !== form) {
    event.preventDefault();
    return sendIfReachable(form, submitter);
  }
  if (!isAgreedTo(form, submitter)) return event.preventDefault();
  const address = new URL(submitter?.getAttribute("formaction") ?? form.getAttribute("action") ?? "", location.href);
  const pressed = [submitter?.getAttribute("name"), submitter?.getAttribute("value")];
  // Edited between tries, a form that adds something still means the same one.
  const contents = "adds" in form.dataset ? "" : contentsOf(new FormData(form));
  setHidden(form, "idempotency_key", keyFor(`${address} ${pressed} ${contents}`));
  setHidden(form, "csrfmiddlewaretoken", csrfToken());
  settle();
  form.ariaBusy = "true";
  const showSlow = () => {
    form.ariaBusy = null;
    toast(gettext("Still waiting for the server…"));
  };
  // A file takes as long as it takes, and its form shows that it is being sent.
  const isUpload = form.enctype === "multipart/form-data";
  sending = { form, timers: isUpload ? [] : [setTimeout(showSlow, SLOW), setTimeout(giveUp, TIMEOUT)] };
});

addEventListener("beforeunload", (event) => {
  if (!sending && [...document.forms].some(holdsUnsaved)) event.preventDefault();
});

// Not on `cancel`, which a browser lets a page refuse only once in a row.
addEventListener("keydown", (event) => {
  const dialog = event.key === "Escape" && !event.defaultPrevented && [...document.querySelectorAll("dialog[open]")].at(-1);
  if (dialog instanceof HTMLDialogElement && !mayClose(dialog)) event.preventDefault();
});

// Going back restores the page as it was left.
addEventListener("pagehide", settle);

// A browser's Enter presses the first button, whatever that decides.
addEventListener("keydown", (event) => {
  const field = event.target;
  if (event.key !== "Enter" || event.defaultPrevented || event.isComposing) return;
  if (!(field instanceof HTMLInputElement || field instanceof HTMLSelectElement) || field.matches("[type=submit], [type=button], [type=file]")) return;
  const buttons = [...(field.form?.elements ?? [])].filter((one) => one.matches("button:not([type]), [type=submit]"));
  if (buttons.length < 2) return;
  const chosen = buttons.find((one) => one.matches("[data-default]"));
  if (!chosen && !buttons[0].matches("[name], [formaction], .danger")) return;
  event.preventDefault();
  if (chosen instanceof HTMLElement) chosen.click();
});

forgetAnsweredKey();
