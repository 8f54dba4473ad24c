// Saves steps one after another while the user types on. A step that the server refuses is held, with all that
// was typed still showing, until it is corrected or discarded.
import { pause, request } from "../http.js";
import { check } from "../live.js";
import * as columns from "./columns.js";
import * as order from "./order.js";
import { redraw } from "./redraw.js";
import * as rows from "./rows.js";
import { setting } from "./setting.js";
import * as steps from "./steps.js";

const LONGEST_PAUSE = 4000;
const queue = [];
let unsaved = new Map();
let faults = new Map();
let sending = false;

/** Each has its `refusal`, and `faults`: a list of `{cell, message, theirs}`, with `theirs` for a conflict. */
export const held = [];
/** Why the step being sent has not got through yet. */
export let delay = "";

export const isSaving = () => queue.length > 0;
export const unsavedCell = (cell) => unsaved.get(steps.cellKey(cell));
export const faultAt = (row, column) => faults.get(`${row}|${column}`);

function changed() {
  unsaved = new Map([...held, ...queue].flatMap((step) => step.cells.map((cell) => [steps.cellKey(cell), cell])));
  faults = new Map(held.flatMap((step) => step.faults.map((fault) => [`${fault.cell.row}|${fault.cell.column}`, fault])));
  redraw();
}

export function submit(step) {
  steps.showAhead(step);
  send(step);
}

export function send(step) {
  if (held.includes(step)) held.splice(held.indexOf(step), 1);
  queue.push(step);
  changed();
  if (!sending) drain();
}

export function discard(step) {
  held.splice(held.indexOf(step), 1);
  step.isVoid = true;
  order.putBack(step.vacated);
  order.remove([...steps.addedBy(step), ...step.restore]);
  changed();
  rows.expire();
  document.dispatchEvent(new CustomEvent("sheet:discarded"));
}

/** Settle one conflict. The step goes again once it has none left. */
export function settle(step, fault, keepMine) {
  if (keepMine) fault.cell.was = fault.theirs;
  else step.cells = step.cells.filter((cell) => cell !== fault.cell);
  keep({ ...fault.cell, value: fault.theirs, reason: undefined });
  step.faults = step.faults.filter((other) => other !== fault);
  if (step.faults.length) changed();
  else send(step);
}

/** Write a saved cell into its row, so that it does not flicker until the row has been fetched again. */
function keep(cell) {
  const [row, column] = [rows.get(cell.row), columns.byId(cell.column)];
  if (!row) return;
  if (!cell.source) return void (row.cells[cell.column] = cell.value);
  const stage = (row[column.stage] ??= rows.blankStage());
  Object.assign(stage[column.name], { [cell.source]: cell.value, level: null });
  if (cell.source === "expert") stage.own_status = "submitted";
  if (cell.reason) stage.agreed_reason = cell.reason;
}

function joinHeld() {
  for (let refused; (refused = held.find((step) => steps.dependsOn(queue[0], step))); ) {
    held.splice(held.indexOf(refused), 1);
    steps.absorb(refused, queue[0]);
    queue[0].isVoid = true;
    queue[0] = refused;
    changed();
  }
}

function hold(step, refusal) {
  const theirs = new Map(refusal.body.conflicts?.map((conflict) => [conflict.cell, conflict.theirs]));
  step.refusal = refusal;
  step.faults = Object.entries(refusal.body.fields ?? {}).flatMap(([name, messages]) => {
    const index = Number(name.match(/^cells\.(\d+)/)?.[1]);
    return step.cells[index] ? [{ cell: step.cells[index], message: messages.join(" "), theirs: theirs.get(index) }] : [];
  });
  held.push(step);
}

async function post(step) {
  for (let wait = 500; ; wait = Math.min(2 * wait, LONGEST_PAUSE)) {
    try {
      return await request(`${setting.api}worksheet/`, { method: "POST", body: steps.asBody(step) });
    } catch (refusal) {
      // No connection, signed out, too fast or restarting: the same step can succeed later.
      if (![undefined, 0, 401, 429, 502, 503, 504].includes(refusal.status)) throw refusal;
      delay = refusal.status === 401 ? refusal.message : gettext("Not saved yet: the server cannot be reached. Trying again…");
      redraw();
      await pause(wait);
    }
  }
}

async function save(step) {
  const outcome = await post(step).catch((refusal) => hold(step, refusal));
  if (!outcome) return rows.expire();
  order.rememberStored(outcome.added);
  step.cells.forEach(keep);
  rows.expire(outcome.version);
  step.onSaved?.();
}

async function drain() {
  sending = true;
  while (queue.length) {
    joinHeld();
    if (steps.isEmpty(queue[0])) queue[0].isVoid = true;
    else await save(queue[0]);
    queue.shift();
    delay = "";
    changed();
  }
  sending = false;
  check();
}

rows.keepIf((id) => [...held, ...queue].some((step) => steps.rowsOf(step).has(id)));
