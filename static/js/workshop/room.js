// The facilitator's commands. Each is a button in the page, and its key clicks that button.
import { request } from "../http.js";
import { toast } from "../toasts.js";
import { sendForms } from "./forms.js";
import { follow, redraw, scene } from "./scene.js";

const panel = document.getElementById("panel");
const content = panel.querySelector("[data-content]");
let panelAddress;
// The command under way. Keys wait for it, so that "A" then "N" typed quickly do both, in that order.
let working = null;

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

async function showPanel(name, query = "") {
  panelAddress = `${scene.dataset.panels}${name}/?${query}`;
  fillPanel((await request(panelAddress)).html);
  if (!panel.open) panel.showModal();
  const first = content.querySelector("[autofocus]") ?? content.querySelector("button");
  first?.focus();
  first?.select?.();
}

async function send({ post, patch, delete: remove, body, asks, thenCloses }) {
  if (asks && !confirm(asks)) return;
  const method = post ? "POST" : patch ? "PATCH" : "DELETE";
  await request(post ?? patch ?? remove, { method, body: body && JSON.parse(body) });
  if (thenCloses !== undefined) panel.close();
  await check();
}

function work(command) {
  if (working) return;
  document.querySelectorAll(".toast.error").forEach((earlier) => earlier.remove());
  content.querySelector("[data-refusal]")?.remove();
  working = command()
    .catch(showRefusal)
    .finally(() => (working = null));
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

document.addEventListener("keydown", async (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
  if (panel.open || event.target.matches("input:not([readonly]), select, textarea")) return;
  const selector = `[data-key="${CSS.escape(event.key.toLowerCase())}"]`;
  if (scene.querySelector(selector)) event.preventDefault();
  while (working) await working;
  if (!panel.open) scene.querySelector(selector)?.click();
});

// Nothing of a closed dialog stays in the page, since it may hold names that are hidden.
panel.addEventListener("close", () => panel.open || content.replaceChildren());
sendForms(() => work(check));
