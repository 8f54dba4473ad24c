// The five grids of rules. A change is saved at once; the live regions then redraw all that follows from it.
import { startFromShown } from "../web/form-defaults.js";
import { deliver, request } from "../web/http.js";
import { check } from "../web/live.js";
import { toast } from "../web/toasts.js";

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
// By rule, the last of its saves that have had no answer yet.
const saving = new Map();
// By rule. Saving one says nothing of what others have done to the rest.
const savedVersions = new Map();
let editing;

function paint({ index, risk, advice }) {
  const cell = cellOf(index);
  cell.classList.replace(`grade-${cell.dataset.risk}`, `grade-${risk}`);
  cell.classList.toggle("advised", Boolean(advice));
  cell.textContent = form.querySelector(`[name=risk][value="${risk}"]`).dataset.letters;
  Object.assign(cell.dataset, { risk, advice });
}

/** One at a time for each rule, so that quick keys arrive in order and never count as someone else's change. */
function save(edit, seenVersion, transport = request) {
  const send = async () => {
    const body = { rules: [edit], version: Math.max(seenVersion, savedVersions.get(edit.index) ?? 0) };
    const saved = await transport(ruleBase().url, { method: "PATCH", body });
    savedVersions.set(edit.index, saved.version);
    paint(saved.rules[edit.index]);
  };
  const turn = Promise.resolve(saving.get(edit.index))
    .then(send, send)
    .finally(() => {
      if (saving.get(edit.index) === turn) saving.delete(edit.index);
      markUnsaved();
      check();
    });
  saving.set(edit.index, turn);
  markUnsaved();
  return turn;
}

function markUnsaved() {
  for (const cell of document.querySelectorAll(".rule-grid button")) cell.ariaBusy = saving.has(Number(cell.dataset.index)) ? "true" : null;
}

/** A key has no dialog to try again from, so it is sent until the server answers. */
function saveKey(cell, risk) {
  const keepTrying = (url, options) => deliver(url, options, (delay) => toast(delay));
  save({ index: Number(cell.dataset.index), risk }, Number(ruleBase().version), keepTrying).catch((refusal) => {
    const rule = interpolate(gettext("If %s"), [cell.dataset.condition]);
    toast(refusal.body?.conflicts ? `${refusal.message} ${gettext("Yours was not saved.")}` : `${rule}: ${gettext("Not saved.")} ${refusal.message}`, { error: true });
  });
}

function open(cell) {
  const { index, risk, advice, condition } = cell.dataset;
  editing = { index: Number(index), risk, advice, version: Number(ruleBase().version) };
  dialog.querySelector("h2").textContent = interpolate(gettext("If %s"), [condition]);
  form.elements.risk.value = risk;
  form.elements.advice.value = advice;
  startFromShown(form);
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
  form.ariaBusy = "true";
  try {
    await save(edit, editing.version).finally(() => form.removeAttribute("aria-busy"));
    dialog.close();
  } catch (refusal) {
    const clashes = refusal.body?.conflicts && (await catchUp());
    fault.textContent = clashes ? `${refusal.message} ${gettext("Save again to keep yours, or cancel to keep theirs.")}` : refusal.message;
    fault.hidden = false;
  }
}

/** After a clash the dialog starts from what is stored, and keeps what was typed. Returns whether it could. */
async function catchUp() {
  const stored = await request(ruleBase().url).catch(() => null);
  if (!stored) return false;
  for (const name of ["risk", "advice"]) {
    const theirs = `${stored.rules[editing.index][name]}`;
    if (form.elements[name].value === editing[name]) form.elements[name].value = theirs;
    editing[name] = theirs;
  }
  editing.version = stored.version;
  return true;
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
    saveKey(event.target, event.key - 1);
  }
});

if (dialog) {
  document.addEventListener("click", ({ target }) => target.matches(".rule-grid button") && open(target));
  form.addEventListener("submit", submit);
  document.addEventListener("kite:replaced", markUnsaved);
  addEventListener("beforeunload", (event) => saving.size && event.preventDefault());
  // The grids may have been redrawn behind the dialog, which loses the browser's own way back.
  dialog.addEventListener("close", () => cellOf(editing.index).focus());
}
