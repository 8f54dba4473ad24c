// @ts-check
// The form of the row being rated: what the server drew, with what is still on its way or was refused laid over it.
import { element } from "../web/dom.js";
import { show } from "./factor-picker.js";
import { discardRefused, entriesOf, faultsOf, leaveOut, outbox } from "./rating-outbox.js";

/** @typedef {import("./typed-ahead.js").Field} Field */
/** @typedef {Record<string, string>} Values */

const FACTORS = ["severity", "occurrence", "detection"];
const SAID = [...FACTORS, "rationale"];

/** @type {WeakMap<HTMLFormElement, {drawn: Values, unanswered: Map<string, Values>, laidOver: string}>} */
const states = new WeakMap();

export const form = () => /** @type {HTMLFormElement | null} */ (document.getElementById("rate-form"));
export const fields = () => /** @type {Field[]} */ ([...document.querySelectorAll("#rate-form :is([data-picker] input, textarea)")]);
export const isTouched = () => fields().some((field) => field.value !== field.defaultValue);
export const topLevel = () => form() && valueIn("top");
export const slot = () => form()?.dataset.slot ?? "";

/** @param {string} name */
const valueIn = (name) => /** @type {Field} */ (document.querySelector(`#rate-form [name=${name}]`)).value;
const values = () => Object.fromEntries(SAID.map((name) => [name, valueIn(name)]));

/** @param {HTMLFormElement} shown */
function stateOf(shown) {
  const state = states.get(shown) ?? { drawn: values(), unanswered: new Map(), laidOver: "" };
  states.set(shown, state);
  return state;
}

/**
 * @param {Field} field
 * @param {string} text
 */
function fill(field, text) {
  field.defaultValue = text;
  if (field.value !== text) field.value = text;
  const picker = field.closest("[data-picker]");
  if (picker) show(picker);
}

/**
 * @param {HTMLFormElement} shown
 * @param {Values} faults
 */
function mark(shown, faults) {
  for (const old of shown.querySelectorAll(".fault, .error")) old.remove();
  for (const field of fields()) field.ariaInvalid = field.name in faults ? "true" : null;
  for (const [name, message] of Object.entries(faults)) {
    const field = fields().find((one) => one.name === name);
    const place = field ? (field.closest(".picker-entry") ?? field) : shown.querySelector("header");
    place?.after(element("p", { class: field ? "fault" : "notice error", role: "alert" }, message));
  }
}

/** Show the row's latest unsaved rating, unless something newer is being typed. */
export function showUnsaved() {
  const shown = form();
  leaveOut(isTouched() ? "" : slot());
  if (!shown || isTouched()) return;
  const state = stateOf(shown);
  const entry = entriesOf(slot()).at(-1);
  const above = entriesOf(shown.dataset.sameEffectAs ?? "").findLast((one) => one.state === "sending");
  const laidOver = `${entry?.key} ${entry?.state} ${above?.key}`;
  if (laidOver === state.laidOver) return;
  const wasDiscarded = !entry && state.laidOver.includes("refused");
  state.laidOver = laidOver;
  // Levels of other scales would mean something else here.
  /** @type {Values} */
  const edits = entry?.note.top === valueIn("top") ? entry.note.edits : wasDiscarded ? state.drawn : {};
  if (above && !valueIn("severity")) fill(fields()[0], above.note.severity);
  for (const field of fields()) if (field.name in edits) fill(field, edits[field.name]);
  if (entry?.state === "sending") state.unanswered.set(entry.key, values());
  else if (entry) state.unanswered.delete(entry.key);
  mark(shown, entry ? faultsOf(entry) : {});
}

/** Whether the form holds no level, and whether the row has a rating that saving it would then withdraw. */
export function blankness() {
  const isBlank = fields().every((field) => !FACTORS.includes(field.name) || !field.value.trim());
  const isRated = valueIn("version") !== "0" || stateOf(/** @type {HTMLFormElement} */ (form())).unanswered.size > 0;
  return { withdraws: isBlank && isRated, skips: isBlank && !isRated && !valueIn("rationale").trim() };
}

/** Hand the form to the outbox. */
export function send() {
  const shown = /** @type {HTMLFormElement} */ (form());
  const { drawn, unanswered } = stateOf(shown);
  // A project that ignores detection does not show it, and a withdrawal must take it too.
  /** @type {Values} */
  const said = { ...values(), ...(blankness().withdraws && { detection: "" }) };
  const [version, top] = [valueIn("version"), valueIn("top")];
  /** @param {string} name */
  const isEdit = (name) => said[name] !== drawn[name] || (version === "0" && said[name]);
  const note = {
    number: shown.dataset.number,
    title: shown.dataset.title,
    levels: FACTORS.map((name) => said[name].trim() || "–").join("/"),
    severity: said.severity,
    top,
    edits: Object.fromEntries(SAID.filter(isEdit).map((name) => [name, said[name]])),
  };
  const body = { ...said, version, top, unanswered: [...unanswered.values()] };
  for (const field of fields()) field.defaultValue = field.value;
  const entry = outbox.add({ url: shown.action, body, note, lane: slot() });
  discardRefused(slot());
  return entry;
}
