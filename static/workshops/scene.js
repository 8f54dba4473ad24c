// Keeps a workshop's screen fresh by asking for news, and replaces only the parts that have changed.
import { request } from "../web/http.js";

const EVERY = 500;
const WHEN_OFFLINE = 1500;
const PATIENCE = 8000;
export const scene = document.getElementById("scene");

// Scripts change a part once it is shown, so its markup as it arrived is what a new one is compared with.
const arrived = new WeakMap();
const remember = (root) => [root, ...root.querySelectorAll("[id]")].forEach((part) => arrived.set(part, part.outerHTML));
const outline = (parent) => [...parent.children].map((child) => child.id);
const shell = (part) => part.cloneNode(false).outerHTML;
remember(scene);

function patch(old, fresh) {
  const parts = [...old.children];
  if (outline(fresh).includes("") || String(outline(old)) !== String(outline(fresh))) {
    return old.replaceChildren(...fresh.childNodes);
  }
  [...fresh.children].forEach((part, index) => {
    const kept = parts[index];
    const markup = arrived.get(part);
    if (arrived.get(kept) === markup) return;
    if (!part.children.length || outline(part).includes("") || shell(part) !== shell(kept)) return kept.replaceWith(part);
    arrived.set(kept, markup);
    patch(kept, part);
  });
}

/** Put new markup into `parent`, keeping the focus and any open menu. */
export function redraw(parent, html) {
  const fresh = document.createElement("div");
  fresh.innerHTML = html;
  remember(fresh);
  const focused = document.activeElement;
  const menuWasOpen = parent.querySelector(".menu[open]");
  patch(parent, fresh);
  if (menuWasOpen) parent.querySelector(".menu")?.setAttribute("open", "");
  if (!focused.isConnected && focused.id) document.getElementById(focused.id)?.focus({ preventScroll: true });
}

/** Poll for good. Returns a function that asks at once, and resolves when the screen is as new as its call. */
export function follow(onNews) {
  let timer;
  let queue = Promise.resolve();

  async function ask() {
    clearTimeout(timer);
    let offline = false;
    try {
      const askedAt = Date.now();
      const news = await request(`${scene.dataset.news}?seen=${scene.dataset.pulse}`, { timeout: PATIENCE });
      if (news) {
        scene.dataset.pulse = news.pulse;
        onNews(news, askedAt);
      }
    } catch (error) {
      // Signed out, removed or ended: the page itself says which.
      if ([401, 403, 404].includes(error.status)) return location.reload();
      if (error.status === undefined && error.name !== "AbortError") reportError(error);
      offline = true;
    }
    document.getElementById("offline").hidden = !offline;
    timer = setTimeout(() => document.hidden || check(), offline ? WHEN_OFFLINE : EVERY);
  }

  const check = () => (queue = queue.then(ask));
  timer = setTimeout(check, EVERY);
  document.addEventListener("visibilitychange", () => document.hidden || check());
  return check;
}
