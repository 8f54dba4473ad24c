// The five grids of rules. A change is saved at once; the live regions then redraw all that follows from it.
import { request } from "./http.js";
import { check } from "./live.js";
import { toast } from "./toasts.js";

// A rule's index is 25 × severity + 5 × occurrence + detection.
const MOVES = {
  ArrowRight: [1, 1],
  ArrowLeft: [1, -1],
  ArrowUp: [5, 1],
  ArrowDown: [5, -1],
  PageUp: [25, 1],
  PageDown: [25, -1],
};
const dialog = document.getElementById("rule-dialog");
const form = dialog?.querySelector("form");
const fault = dialog?.querySelector("[role=alert]");
const ruleBase = () => document.getElementById("rule-base").dataset;
const cellOf = (index) => document.getElementById(`rule-${index}`);
let saving = Promise.resolve();
let savedVersion = 0;
let editing;

function paint({ index, risk, advice }) {
  const cell = cellOf(index);
  cell.classList.replace(`grade-${cell.dataset.risk}`, `grade-${risk}`);
  cell.classList.toggle("advised", Boolean(advice));
  cell.textContent = form.querySelector(`[name=risk][value="${risk}"]`).dataset.letters;
  Object.assign(cell.dataset, { risk, advice });
}

/** One at a time, so that quick keys arrive in order and never count as someone else's change. */
function save(edit, seenVersion) {
  const send = async () => {
    const body = { rules: [edit], version: Math.max(seenVersion, savedVersion) };
    const saved = await request(ruleBase().url, { method: "PATCH", body });
    savedVersion = saved.version;
    paint(saved.rules[edit.index]);
  };
  saving = saving.then(send, send).finally(() => void check());
  return saving;
}

function open(cell) {
  const { index, risk, advice, condition } = cell.dataset;
  editing = { index: Number(index), risk, advice, version: Number(ruleBase().version) };
  dialog.querySelector("h2").textContent = interpolate(gettext("If %s"), [condition]);
  form.elements.risk.value = risk;
  form.elements.advice.value = advice;
  fault.hidden = true;
  dialog.showModal();
  form.querySelector(":checked").focus();
}

async function submit(event) {
  event.preventDefault();
  const { risk, advice } = form.elements;
  // What was left alone is not sent, so it cannot undo someone else's change.
  const edit = { index: editing.index };
  if (risk.value !== editing.risk) edit.risk = Number(risk.value);
  if (advice.value !== editing.advice) edit.advice = advice.value;
  try {
    await save(edit, editing.version);
    dialog.close();
  } catch (refusal) {
    const [conflict] = refusal.body?.conflicts ?? [];
    if (conflict) editing.version = conflict.version;
    fault.textContent = conflict
      ? gettext("Someone else changed the rules meanwhile. Save again to keep your change, or cancel to see theirs.")
      : refusal.message;
    fault.hidden = false;
  }
}

function move(index, stride, step) {
  const grade = (Math.floor(index / stride) % 5) + step;
  if (grade >= 0 && grade < 5) cellOf(index + stride * step).focus();
}

document.addEventListener("keydown", (event) => {
  if (!event.target.matches(".rule-grid button") || event.ctrlKey || event.metaKey || event.altKey) return;
  const index = Number(event.target.dataset.index);
  if (MOVES[event.key]) {
    event.preventDefault();
    move(index, ...MOVES[event.key]);
  } else if (dialog && /^[1-5]$/.test(event.key)) {
    save({ index, risk: event.key - 1 }, Number(ruleBase().version)).catch((refusal) => {
      const stale = gettext("Someone else has just changed the rules, so yours was not saved. Look, then try again.");
      toast(refusal.body?.conflicts ? stale : refusal.message, { error: true });
    });
  }
});

if (dialog) {
  document.addEventListener("click", ({ target }) => target.matches(".rule-grid button") && open(target));
  form.addEventListener("submit", submit);
  // The grids may have been redrawn behind the dialog, which loses the browser's own way back.
  dialog.addEventListener("close", () => cellOf(editing.index).focus());
}
