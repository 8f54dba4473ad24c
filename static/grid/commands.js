// What the toolbar, the menu and the shortcuts can do. A button names its command in `data-command`.
import * as editor from "./editor.js";
import * as edits from "./edits.js";
import { float } from "./geometry.js";
import { suggestModes } from "./guide-words.js";
import * as history from "./history.js";
import * as order from "./order.js";
import * as rowEdits from "./row-edits.js";
import * as rows from "./rows.js";
import * as selection from "./selection.js";
import { part, setting } from "./setting.js";
import { isProposal } from "./values.js";

const MOST_IN_WORKSHOP = 500;
const menu = part("menu");
const hasRows = () => selection.range().top < order.size();
const hasPage = () => order.storedId(selection.active().id) > 0;

function openRow() {
  const { id, column } = selection.active();
  location.assign(`${setting.row_page}${order.storedId(id)}/${column.kind === "actions" ? "#actions" : ""}`);
}

function startWorkshop() {
  const ids = selection.chosen().ids.slice(0, MOST_IN_WORKSHOP);
  const address = menu.querySelector("[data-command=workshop]").dataset.url;
  edits.withRows(ids, () => location.assign(`${address}?numbers=${ids.map((id) => rows.get(id).number).filter(Boolean)}`));
}

const writes = (does, when = () => true) => ({ does, when: () => setting.can_rate && when() });
const COMMANDS = {
  undo: writes(edits.undoInTurn, () => history.canUndo() || edits.isWaiting()),
  redo: writes(() => edits.withRows([], history.redo), history.canRedo),
  "add-below": writes(() => rowEdits.addBlank()),
  "add-above": writes(() => rowEdits.addBlank({ above: true })),
  "add-cause": writes(rowEdits.addCause, () => order.size() > 0),
  "guide-words": writes(suggestModes),
  duplicate: writes(rowEdits.duplicate, hasRows),
  delete: writes(rowEdits.remove, hasRows),
  "move-up": writes(() => rowEdits.move(-1), () => setting.can_edit && hasRows()),
  "move-down": writes(() => rowEdits.move(1), () => setting.can_edit && hasRows()),
  accept: writes(rowEdits.accept, () => setting.can_edit && selection.chosen().ids.some(isProposal)),
  workshop: writes(startWorkshop, hasRows),
  "fill-down": { does: edits.fillDown, when: hasRows },
  clear: { does: edits.clear, when: hasRows },
  copy: { does: () => document.execCommand("copy"), when: hasRows },
  open: { does: openRow, when: hasPage },
};

export function run(name) {
  if (!order.isWhole) order.whole.then(() => run(name));
  else if (COMMANDS[name].when()) COMMANDS[name].does();
}

export function draw() {
  for (const button of document.querySelectorAll("[data-command]")) {
    button[button.dataset.command === "accept" ? "hidden" : "disabled"] = !COMMANDS[button.dataset.command].when();
  }
}

const entries = () => [...menu.querySelectorAll("button:not(:disabled, [hidden])")];

/** By a box of the window. */
export function openMenu(box) {
  draw();
  menu.hidden = false;
  float(menu, box);
  (entries()[0] ?? menu).focus();
}

menu.addEventListener("focusout", ({ relatedTarget }) => menu.contains(relatedTarget) || (menu.hidden = true));
menu.addEventListener("mousedown", (event) => event.preventDefault());
menu.addEventListener("keydown", (event) => {
  const all = entries();
  const at = all.indexOf(document.activeElement);
  const to = { ArrowDown: (at + 1) % all.length, ArrowUp: at - 1, Home: 0, End: -1 }[event.key];
  if (to === undefined && !["Escape", "Tab"].includes(event.key)) return;
  event.preventDefault();
  if (to === undefined) editor.focus();
  else all.at(to)?.focus();
});

part("more").addEventListener("click", ({ currentTarget }) => openMenu(currentTarget.getBoundingClientRect()));

document.addEventListener("click", ({ target }) => {
  const name = target.closest("[data-command]")?.dataset.command;
  if (!name) return;
  editor.commit();
  editor.focus();
  run(name);
});
