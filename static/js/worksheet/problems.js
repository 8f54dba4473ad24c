// The steps that the server refused: what is wrong and where, and both values of a cell that two people changed.
import { element } from "../dom.js";
import * as columns from "./columns.js";
import * as editor from "./editor.js";
import * as outbox from "./outbox.js";
import * as rows from "./rows.js";
import * as selection from "./selection.js";
import { counted, part, say, setting } from "./setting.js";
import { rowName } from "./values.js";

const LISTED = 3;
let shown = [];

function button(label, does, attributes = {}) {
  const onclick = () => {
    editor.commit();
    editor.focus();
    does();
  };
  return element("button", { class: "small", onclick, ...attributes }, label);
}

function correct({ row, column }) {
  if (!columns.isShown(columns.byId(column))) columns.show(column, true);
  selection.goTo(row, column);
  if (selection.active().id === row) editor.open();
}

/** Bring back a row that someone deleted while it was being typed in, and save what was typed. */
function restore(step, row) {
  step.restore.push(row);
  outbox.send(step);
}

function conflict(step, fault) {
  const { cell, theirs } = fault;
  const place = `${rowName(cell.row)}, ${columns.byId(cell.column).label}`;
  const side = (label, text, choice) => element("div", {}, element("b", {}, label), element("p", { class: "typed" }, text || gettext("(empty)")), choice);
  return element(
    "div",
    { class: "stack" },
    element("p", {}, say(gettext("%(place)s: someone else changed this cell while you did. Which should it say?"), { place })),
    element(
      "div",
      { class: "sides" },
      side(gettext("Theirs"), theirs, button(gettext("Keep theirs"), () => outbox.settle(step, fault, false))),
      side(gettext("Yours"), cell.value, button(gettext("Keep mine"), () => outbox.settle(step, fault, true))),
    ),
  );
}

function conflicts(step) {
  const count = step.faults.length;
  const settleAll = (keepMine) => () => step.faults.forEach((fault) => outbox.settle(step, fault, keepMine));
  const all = [say(gettext("%(count)s cells clash."), counted(count)), button(gettext("Keep all of theirs"), settleAll(false)), button(gettext("Keep all of mine"), settleAll(true))];
  return element("div", { class: "notice warning stack" }, conflict(step, step.faults[0]), count > 1 && element("div", { class: "row" }, ...all));
}

function refusal(step) {
  const line = (message, ...buttons) => element("div", { class: "row" }, element("span", { class: "typed" }, message), ...buttons);
  const discard = button(gettext("Discard"), () => outbox.discard(step));
  const again = button(gettext("Try again"), () => outbox.send(step));
  const remedy = ({ cell }) =>
    setting.can_edit && rows.get(cell.row)?.isGone ? button(gettext("Restore the row"), () => restore(step, cell.row)) : button(gettext("Correct it"), () => correct(cell));
  const faults = step.faults.slice(0, LISTED).map((fault) => line(fault.message, remedy(fault)));
  if (faults.length && step.cells.length === 1) faults[0].append(discard);
  else if (!faults.length) faults.push(line(`${gettext("Not saved.")} ${step.refusal.message}`, again, discard));
  else {
    const more = step.faults.length > LISTED ? ` ${gettext("More cells are marked in red.")}` : "";
    faults.push(line(say(gettext("None of these %(count)s cells is saved yet. They all are, once every fault is corrected."), counted(step.cells.length)) + more, discard));
  }
  return element("div", { class: "notice error stack" }, ...faults);
}

export function draw() {
  const now = outbox.held.flatMap((step) => [step.faults, step.faults.some(({ cell }) => rows.get(cell.row)?.isGone)]);
  if (now.length === shown.length && now.every((one, index) => one === shown[index])) return;
  shown = now;
  part("problems").replaceChildren(...outbox.held.map((step) => (step.faults[0]?.theirs === undefined ? refusal(step) : conflicts(step))));
}
