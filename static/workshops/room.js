// The facilitator's commands. Each is a button in the page, and its key clicks that button.
import { element } from "../web/dom.js";
import { isTemporary, pause, request } from "../web/http.js";
import { toast } from "../web/toasts.js";
import { mayClose } from "../web/unsaved.js";
import { sendCommand, withBusySign } from "./commands.js";
import { sendForms } from "./forms.js";
import { takeKeys } from "./keys.js";
import { follow, redraw, scene } from "./scene.js";

const KEYS_WAIT = 1500;
const PANEL_WAIT = 400;
const PANEL_TIMEOUT = 12_000;

const panel = document.getElementById("panel");
const content = panel.querySelector("[data-content]");
let panelAddress;
let wasShown = false;
// The command under way. Keys wait for it, so that "A" then "N" typed quickly do both, in that order.
// They do not wait for one that hangs.
let working = null;
// The dialog on its way, and the row and scales that were on the screen when it was asked for.
let loading = null;
let askedOn = {};
let abandonPanel = () => {};

const sceneShown = () => scene.dataset.pulse.split(".")[0];
const check = follow((news) => {
  if (news.leave_for) return location.assign(news.leave_for);
  redraw(scene, news.html);
  if (panel.open && content.querySelector("[data-follows]")) refreshPanel().catch(() => {});
});

function fillPanel(html) {
  content.markup = html;
  redraw(content, html);
}

async function refreshPanel() {
  const address = panelAddress;
  const { html } = await request(address);
  if (panel.open && address === panelAddress && html !== content.markup) fillPanel(html);
}

function openPanel() {
  wasShown = true;
  if (!panel.open) panel.showModal();
}

// A dialog that is slow or fails opens all the same, so that what is typed for it is never taken for commands.
function showPlaceholder(heading, message = "") {
  content.replaceChildren(element("h2", { id: "panel-title", tabindex: -1, autofocus: true }, heading), element("p", { role: "status" }, message));
  openPanel();
}

/** Asks until the dialog comes. Answers nothing if it is closed first. */
async function fetchPanel(address, hasContent) {
  while (address === panelAddress) {
    try {
      return (await withBusySign(request(address, { timeout: PANEL_TIMEOUT }))).html;
    } catch (error) {
      if (address !== panelAddress) return;
      if (hasContent) throw error;
      if (!isTemporary(error)) {
        forgetKeys();
        showPlaceholder(gettext("This could not be opened"));
        throw error;
      }
      showPlaceholder(gettext("Loading…"), error.status ? error.message : gettext("No connection. Trying again…"));
      await pause(KEYS_WAIT);
    }
  }
}

async function loadPanel(address) {
  const slow = setTimeout(() => panel.open || address !== panelAddress || showPlaceholder(gettext("Loading…")), PANEL_WAIT);
  const html = await fetchPanel(address, panel.open).finally(() => clearTimeout(slow));
  if (!html || address !== panelAddress) return;
  fillPanel(html);
  openPanel();
  const first = content.querySelector("[autofocus]") ?? content.querySelector("button");
  first?.focus();
  first?.select?.();
}

function showPanel(name, query = "") {
  panelAddress = `${scene.dataset.panels}${name}/?${query}`;
  askedOn = { ...document.getElementById("room-commands").dataset };
  if (!panel.open) {
    wasShown = false;
    content.replaceChildren();
  }
  const shown = loadPanel(panelAddress);
  const own = Promise.race([shown.catch(() => {}), new Promise((resolve) => (abandonPanel = resolve))]).then(() => {
    if (loading === own) loading = null;
  });
  loading = own;
  return shown;
}

function forgetPanel() {
  content.replaceChildren();
  panelAddress = null;
  if (loading) forgetKeys();
  abandonPanel();
}

async function send({ post, patch, delete: remove, body, asks, thenCloses }) {
  if (asks && !confirm(asks)) return;
  const method = post ? "POST" : patch ? "PATCH" : "DELETE";
  // Once the scene has moved on, "Next row" is a new command.
  const [moment, opened] = [sceneShown(), panelAddress];
  try {
    await sendCommand(post ?? patch ?? remove, { method, body: body && JSON.parse(body), moment });
  } catch (error) {
    if (error.status !== 0 || moment === sceneShown()) throw error;
    throw new Error(gettext("The server did not answer in time. The screen shows where the workshop stands now."));
  }
  if (thenCloses !== undefined && opened === panelAddress) panel.close();
  await withBusySign(check());
}

function work(command) {
  document.querySelectorAll(".toast.error").forEach((earlier) => earlier.remove());
  content.querySelector("[data-refusal]")?.remove();
  const own = Promise.race([command().catch(showRefusal), pause(KEYS_WAIT)]).then(() => {
    if (working === own) working = null;
  });
  working = own;
}

function showRefusal({ message }) {
  if (!panel.open) return toast(message, { error: true });
  // A toast would lie behind the dialog.
  const notice = Object.assign(document.createElement("p"), { className: "notice error", role: "alert", textContent: message });
  notice.dataset.refusal = "";
  content.querySelector("h2").after(notice);
}

document.addEventListener("click", ({ target, detail: clicks }) => {
  const button = target.closest("[data-panel], [data-post], [data-patch], [data-delete], [data-fills-screen]");
  // By the second click of a double click, the next step's button may be under the pointer.
  if (!button || clicks > 1) return;
  button.closest(".menu")?.removeAttribute("open");
  const { dataset } = button;
  if ("fillsScreen" in dataset) {
    if (document.fullscreenElement) document.exitFullscreen();
    else document.documentElement.requestFullscreen?.();
  } else {
    work(() => (dataset.panel ? showPanel(dataset.panel, dataset.query) : send(dataset)));
  }
});

document.addEventListener("submit", (event) => {
  const { searches } = event.target.dataset;
  if (!searches) return;
  event.preventDefault();
  work(async () => {
    await showPanel(searches, new URLSearchParams(new FormData(event.target)));
    content.querySelector("li button")?.focus();
  });
});

const isAsAsked = (field, value) => [undefined, value].includes(content.querySelector(`[name=${field}]`)?.value);
const forgetKeys = takeKeys({
  panel,
  buttonFor: (key) => scene.querySelector(`[data-key="${CSS.escape(key.toLowerCase())}"]`),
  working: () => loading ?? working,
  isLoading: () => Boolean(loading),
  maySubmit: () => isAsAsked("failure_mode", askedOn.row) && isAsAsked("top", askedOn.top),
});

document.addEventListener("keydown", ({ key }) => key === "Escape" && !panel.open && forgetPanel());

// Nothing of a closed dialog stays in the page, since it may hold names that are hidden.
// The event comes late: by then the next key may have asked for another dialog.
panel.addEventListener("close", () => panel.open || !wasShown || forgetPanel());
panel.querySelector(".closer").addEventListener("click", () => mayClose(panel) && panel.close());
sendForms(() => work(check), work);
