// What every page does, switched on by attributes so that no page needs an inline script.
import { check } from "./live.js";
import { drawAll } from "./charts.js";
import "./forms.js";
import { contentsOf, forgetKey, keyFor, refusalOf, timedOut, writeHeaders } from "./http.js";
import { followJobs } from "./jobs.js";
import { makeClosable, toast } from "./toasts.js";
import { hasUnsavedWork } from "./unsaved.js";

function enliven() {
  drawAll();
  followJobs();
  // A table that scrolls must be reachable by keyboard.
  for (const table of document.querySelectorAll(".table-wrap")) {
    if (table.scrollWidth > table.clientWidth || table.scrollHeight > table.clientHeight) table.tabIndex = 0;
  }
}

async function copy(field) {
  field.select();
  // The clipboard API is missing on plain HTTP, which is how a plant network is often reached.
  await (navigator.clipboard?.writeText(field.value) ?? document.execCommand("copy"));
  toast(gettext("Copied."));
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) if (!menu.contains(except)) menu.open = false;
}

document.addEventListener("click", ({ target }) => {
  closeMenus(target);
  const { opens, copies } = target.closest("[data-opens], [data-copies]")?.dataset ?? {};
  if (opens) document.getElementById(opens).showModal();
  if (copies) copy(document.getElementById(copies));
  if (target.closest("[data-closes]")) target.closest("dialog").close();
  if (target.closest("[data-prints]")) print();
});

document.addEventListener("keydown", ({ key, target }) => {
  if (key !== "Escape") return;
  target.closest(".menu[open]")?.querySelector("summary").focus();
  closeMenus(null);
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-submits]")) {
    const willAsk = target.form.getAttribute("method") !== "post" && hasUnsavedWork();
    target.form.requestSubmit();
    // Whoever chooses to stay must not be left with a filter that is not applied.
    if (willAsk) target.form.reset();
  }
  if (target.dataset.checks) for (const box of document.getElementsByName(target.dataset.checks)) box.checked = target.checked;
});

// Going back restores the choice that led away, and this page does not follow it.
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted && performance.getEntriesByType("navigation")[0]?.type !== "back_forward") return;
  for (const choice of document.querySelectorAll("[data-submits]")) choice.form.reset();
});

document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (detail.verb !== "get") Object.assign(detail.headers, writeHeaders(keyFor(`${detail.path} ${contentsOf(detail.formData)}`)));
});
document.addEventListener("htmx:beforeOnLoad", ({ detail }) => detail.xhr.status < 500 && forgetKey(detail.requestConfig.headers["Idempotency-Key"]));
document.addEventListener("htmx:timeout", ({ detail }) => detail.requestConfig.verb !== "get" && toast(timedOut().message, { error: true }));
// While options are moved from one list to another, a browser selects each in turn.
document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.matches(".searched > select")) for (const option of target.options) option.selected = option.defaultSelected;
});
for (const news of ["htmx:afterSettle", "kite:replaced"]) document.addEventListener(news, enliven);
document.addEventListener("htmx:afterRequest", ({ detail }) => detail.requestConfig.verb !== "get" && check());
for (const failure of ["htmx:responseError", "htmx:sendError"]) {
  document.addEventListener(failure, ({ detail: { xhr, requestConfig } }) => {
    // A poll that fails is tried again by itself.
    if (xhr.status || requestConfig.verb !== "get") toast(refusalOf(xhr.status, xhr.responseText).message, { error: true });
  });
}

document.querySelectorAll(".toast").forEach(makeClosable);
// On a phone these scroll sideways, and the current link must not be out of sight.
for (const link of document.querySelectorAll(":is(.project-menu, .page-tabs, .tabs) > [aria-current]")) {
  const [own, strip] = [link.getBoundingClientRect(), link.parentElement.getBoundingClientRect()];
  link.parentElement.scrollLeft = own.left - strip.left - (strip.width - own.width) / 2;
}
enliven();
