// A form with `data-sends` goes to that route of the API. If it is refused, it keeps what was typed and says why.
import { createStore } from "../web/outbox.js";
import { toast } from "../web/toasts.js";
import { sendCommand } from "./commands.js";

// What forms with `data-lasts` hold, since a phone closes a tab without asking.
const drafts = createStore("workshop forms");
const valuesOf = (form) => Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));

/** The refusal has said what changed, so the form can now be sent on that footing. */
function catchUp({ elements }, { conflicts, top }) {
  if (conflicts && elements.version) elements.version.value = conflicts[0].version;
  if (top && elements.top) {
    elements.top.value = top;
    for (const factor of ["severity", "occurrence", "detection"]) elements[factor].value = "";
    elements.severity.focus();
  }
}

async function send(form, onSent) {
  form.ariaBusy = "true";
  try {
    form.querySelector("[data-fault]").textContent = "";
    await sendCommand(form.dataset.sends, { body: valuesOf(form), adds: "adds" in form.dataset });
    drafts.remove(form.dataset.sends);
    form.closest("dialog")?.close();
    form.reset();
    onSent();
  } catch (error) {
    // Its dialog may have been closed meanwhile.
    if (!form.closest("dialog[open]")) toast(error.message, { error: true });
    form.querySelector("[data-fault]").textContent = error.message;
    for (const field of form.querySelectorAll("input")) field.ariaInvalid = field.name in (error.body?.fields ?? {});
    form.querySelector("[aria-invalid=true]")?.focus();
    catchUp(form, error.body ?? {});
  } finally {
    form.ariaBusy = null;
  }
}

function keepDraft(form) {
  const { sends } = form.dataset;
  const dialog = form.closest("dialog");
  const keep = () => drafts.set(sends, valuesOf(form));
  form.addEventListener("input", keep);
  form.addEventListener("submit", keep);
  dialog.addEventListener("close", () => form.ariaBusy || drafts.remove(sends));
  const draft = Object.entries(drafts.get(sends) ?? {});
  if (!draft.length) return;
  for (const [name, value] of draft) form.elements[name].value = value;
  form.querySelector("[data-fault]").textContent = gettext("This may not have been sent. Send it now: nothing is done twice.");
  dialog.showModal();
}

/** `run` gets each sending as a function to call. */
export function sendForms(onSent, run = (sending) => sending()) {
  document.querySelectorAll("form[data-lasts]").forEach(keepDraft);
  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (!form.dataset.sends) return;
    event.preventDefault();
    if (form.ariaBusy !== "true") run(() => send(form, onSent));
  });
}
