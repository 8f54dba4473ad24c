// Keeps a project's page fresh. When the project or its scores change, "kite:changed" is sent to the document,
// and each element with an id and `data-live` is replaced by its new self, unless someone is working in it.
import { parsePage } from "./dom.js";
import { refusalOf, request } from "./http.js";
import { isChanged } from "./unsaved.js";

const IDLE = 1500;
const BEHIND = 300;
const SHUT_OUT = 10_000;
const PATIENCE = 30_000;
const pulse = document.getElementById("pulse");
const regions = () => [...document.querySelectorAll("[data-live]")];
// Drawing a chart changes a region, so its first markup is what a new one is compared with.
const markup = new Map(regions().map((region) => [region.id, region.outerHTML]));
let timer;
let owed = false;
let isAsking = false;
let askAgain = false;

function isInUse(region) {
  const typing = region.contains(document.activeElement) && document.activeElement.matches("input, select, textarea");
  // The "Go to" box has borrowed the focus, and will give it back to where it was.
  if (document.querySelector("#go-to[open]")) return true;
  return typing || region.querySelector("dialog[open], .menu[open], .fault") || [...region.querySelectorAll("input, select, textarea")].some(isChanged);
}

function replace(region, fresh) {
  markup.set(region.id, fresh.outerHTML);
  const focusable = (root) => [...root.querySelectorAll("a[href], button, summary, [tabindex]")];
  const focused = focusable(region).indexOf(document.activeElement);
  const details = fresh.querySelectorAll("details");
  region.querySelectorAll("details").forEach((old, index) => details[index]?.toggleAttribute("open", old.open));
  const scrolls = [...region.querySelectorAll(".table-wrap")].map((table) => [table.scrollLeft, table.scrollTop]);
  region.replaceWith(fresh);
  fresh.querySelectorAll(".table-wrap").forEach((table, index) => table.scrollTo(...(scrolls[index] ?? [0, 0])));
  document.dispatchEvent(new CustomEvent("kite:replaced"));
  focusable(fresh)[focused]?.focus({ preventScroll: true });
  window.htmx.process(fresh);
}

/** Returns whether every region is now fresh. */
async function refreshRegions() {
  const busy = regions().filter(isInUse);
  const response = await fetch(location.href, { signal: AbortSignal.timeout?.(PATIENCE) });
  if (response.status >= 500) throw refusalOf(response.status, "");
  document.getElementById("page-gone").hidden = response.status !== 404;
  if (!response.ok || response.redirected) return true;
  const page = parsePage(await response.text());
  // The token in a form differs on every request, and is no reason to redraw.
  const plain = (html) => html?.replace(/name="csrfmiddlewaretoken" value="\w+"/g, "");
  busy.push(...regions().filter(isInUse));
  for (const region of regions().filter((region) => !busy.includes(region))) {
    const fresh = page.getElementById(region.id);
    if (fresh && plain(fresh.outerHTML) !== plain(markup.get(region.id))) replace(region, fresh);
  }
  return !busy.length;
}

async function poll() {
  const news = await request(`${pulse.dataset.url}?seen=${pulse.dataset.pulse}`, { signal: AbortSignal.timeout?.(PATIENCE) });
  if (news) {
    Object.assign(pulse.dataset, { pulse: news.pulse, current: news.current });
    pulse.querySelector("[data-behind]").hidden = news.current || Boolean(news.error);
    document.getElementById("role-changed").hidden = news.role === pulse.dataset.role;
    document.dispatchEvent(new CustomEvent("kite:changed", { detail: news }));
    // Every page has the notices. One with no other live region is fetched again only when they would change.
    owed ||= markup.size > 1 || Boolean(news.error || document.querySelector("#project-notices .error"));
  }
  const waitingOnlyForBusy = !news && regions().some(isInUse);
  if (owed && !waitingOnlyForBusy) owed = !(await refreshRegions());
}

/** Ask now. Scripts call this after a write, so that its scores show without the idle wait. */
export async function check() {
  if (!pulse || document.hidden) return;
  // One round at a time, or an older page could arrive last and stay.
  askAgain = isAsking;
  if (isAsking) return;
  isAsking = true;
  clearTimeout(timer);
  let offline = false;
  let signedOut = false;
  try {
    await poll();
  } catch (error) {
    signedOut = error.status === 401;
    offline = !signedOut;
    if (error.status === 404) document.getElementById("project-gone").hidden = false;
    if (error.status >= 400 && error.status < 500 && !signedOut) {
      // No longer a member, which an owner can take back.
      timer = setTimeout(check, SHUT_OUT);
      return;
    }
  } finally {
    isAsking = false;
  }
  document.getElementById("project-gone").hidden ||= !offline;
  pulse.querySelector("[data-offline]").hidden = !offline;
  if (!offline) document.getElementById("signed-out").hidden = !signedOut;
  const wait = pulse.querySelector("[data-behind]").hidden || offline || signedOut ? IDLE : BEHIND;
  timer = setTimeout(check, askAgain ? 0 : wait);
}

if (pulse) {
  timer = setTimeout(check, pulse.dataset.current === "true" ? IDLE : BEHIND / 2);
  document.addEventListener("visibilitychange", check);
}
