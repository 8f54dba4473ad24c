// @ts-check
// Has Firefox start a page as other browsers do. It is no module, for it must run before the page is read.

// Where `blocking="render"` is unknown, a deletion could be sent before the script that asks about it has come.
if (!("blocking" in HTMLScriptElement.prototype)) {
  const { classList } = document.documentElement;
  const waiting = new AbortController();
  const options = { capture: true, signal: waiting.signal };
  const show = () => {
    classList.remove("starting");
    waiting.abort();
  };
  /** @param {Event} event */
  const showAfterLast = ({ target }) => target === [...document.querySelectorAll("script[blocking=render]")].at(-1) && show();

  classList.add("starting");
  document.addEventListener("submit", (event) => event.preventDefault(), options);
  document.addEventListener("load", showAfterLast, options);
  document.addEventListener("error", showAfterLast, options);
  // The loading may be stopped by hand.
  document.addEventListener("readystatechange", () => document.readyState === "complete" && show(), options);
}

// Firefox fills a reloaded form in again by position, so old text would pass for stored, and a tick move to another row.
document.addEventListener(
  "readystatechange",
  () => {
    const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
    if (arrival?.type !== "reload") return;
    // What a password manager has filled in stays.
    for (const form of document.forms) if (!form.querySelector("[type=password]")) form.reset();
  },
  { once: true },
);
