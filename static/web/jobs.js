// @ts-check
// Follows each piece of long work on the page, and loads the page again when it is over.
import { pause, request } from "./http.js";
import { toast } from "./toasts.js";

const followed = new WeakSet();

/** @param {HTMLElement} job */
async function follow(job) {
  followed.add(job);
  const stop = job.querySelector("button");
  stop?.addEventListener("click", () => cancel(stop));
  while (job.isConnected) {
    await pause(300);
    const state = await request(job.dataset.job ?? "").catch((refusal) => (refusal.status === 404 ? { isGone: true } : pause(2000)));
    if (state?.finished_at || state?.isGone) return location.reload();
    if (state) job.querySelector("[data-queued]")?.toggleAttribute("hidden", state.status !== "queued");
    if (state) job.querySelector("[data-held-up]")?.replaceChildren(state.error);
    if (state?.progress) job.querySelector("progress")?.setAttribute("value", state.progress);
  }
}

/** @param {HTMLButtonElement} button */
async function cancel(button) {
  const label = button.textContent;
  Object.assign(button, { disabled: true, textContent: gettext("Stopping…") });
  try {
    await request(button.dataset.stop ?? "", { method: "POST" });
  } catch (refusal) {
    toast(/** @type {Error} */ (refusal).message, { error: true });
    Object.assign(button, { disabled: false, textContent: label });
  }
}

export function followJobs() {
  for (const job of document.querySelectorAll("[data-job]")) if (job instanceof HTMLElement && !followed.has(job)) follow(job);
}
