// @ts-check
// The Structure page. The address says which element is chosen; the tree and the panel beside it follow.
import { createItemTree } from "../../rows/item-tree.js";
import { createItems, NO_ITEM } from "../../rows/items.js";
import { createRecordDialog } from "../../rows/record-dialog.js";
import { element } from "../../web/dom.js";
import { toast } from "../../web/toasts.js";
import { listenToAdding } from "./adding.js";
import { listenToDragging } from "./dragging.js";
import { elementCommands } from "./element-commands.js";
import { functionCommands } from "./function-commands.js";
import { createMoves } from "./moves.js";
import { createPanel } from "./panel.js";

/** @typedef {typeof page} Page */
/** @typedef {Record<string, (button: HTMLElement) => unknown>} Commands */

/** @type {Record<string, string>} */
const KEYS = {
  e: "new-element", f: "new-function", x: "new-failure", m: "move", F2: "edit", Delete: "delete", "Ctrl+z": "undo",
  "Alt+ArrowUp": "up", "Alt+ArrowDown": "down", "Alt+ArrowLeft": "out", "Alt+ArrowRight": "in",
};

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);
/** @type {[HTMLElement, HTMLElement]} */
const [root, treeRoot] = [byId("structure"), byId("structure-tree")];
const canEdit = Boolean(byId("item-dialog"));
const api = root.dataset.api ?? "";
const kindLabels = JSON.parse(byId("kind-labels").textContent);
const chosenId = () => Number(new URLSearchParams(location.search).get("item")?.match(/^\d{1,15}$/)?.[0] ?? NO_ITEM);

const items = createItems({ api, redraw, chosenId });
const panel = createPanel(root, chosenId);
const tree = createItemTree({
  tree: treeRoot,
  items,
  redraw,
  chosen: () => String(chosenId()),
  choose: (key) => go(`?item=${key}`),
  first: { key: String(NO_ITEM), label: gettext("Whole project") },
  decorate(node, item) {
    node.draggable = canEdit;
    if (item.kind) node.append(" ", element("span", { class: "item-kind" }, kindLabels[item.work_type || item.kind]));
  },
});

function redraw() {
  tree.draw();
  for (const button of root.querySelectorAll("[data-needs-item]")) button.toggleAttribute("disabled", !items.get(chosenId()));
}

/** Opens the chosen element and the way to it, and scrolls the tree alone to it. */
function reveal() {
  if (items.countIn(chosenId()) && !items.childrenOf(chosenId()).length) items.list(chosenId());
  for (let above = items.get(chosenId())?.parent; above; above = items.get(above)?.parent) tree.open(above);
  const [own, frame] = [tree.current().getBoundingClientRect(), treeRoot.getBoundingClientRect()];
  if (own.top < frame.top || own.bottom > frame.bottom) treeRoot.scrollTop += own.top - frame.top - frame.height / 2;
}

async function show() {
  redraw();
  await Promise.all([(items.get(chosenId()) ? Promise.resolve() : items.load()).then(reveal), panel.refresh()]);
}

/**
 * False if the user would rather keep what they have typed.
 * @param {string} query
 */
function go(query) {
  if (query === location.search) return true;
  if (!panel.mayLeave(Number(new URLSearchParams(query).get("item")))) return false;
  history.pushState(null, "", query);
  show();
  return true;
}

const page = {
  api, root, treeRoot, items, tree, panel, chosenId, go, reveal, byId,
  /** @type {(id: number) => boolean} */
  choose: (id) => id === chosenId() || go(`?item=${id}`),
  refresh: () => Promise.all([items.load(), panel.refresh()]),
  /** @param {string} message */
  announce: (message) => byId("structure-status").replaceChildren(message),
  /** @param {string} message */
  tell: (message) => toast(message, { error: true }),
};

const openFinder = createRecordDialog(byId("find-dialog"), page.tell);
/** @type {Commands} */
const commands = {
  find: () => openFinder({ record: {}, choices: { item: { find: items.find } }, send: async ({ item }) => page.choose(item), unsaved: () => "" }),
};
if (canEdit) {
  const moves = createMoves(page);
  Object.assign(commands, moves.commands, elementCommands(page), functionCommands(page), listenToAdding(page));
  listenToDragging(page, moves.moveTo);
}

/** @type {(name: string, button: HTMLElement) => Promise<void>} */
async function run(name, button) {
  try {
    await commands[name](button);
  } catch (/** @type {any} */ refusal) {
    page.tell(refusal.message);
    page.refresh();
  }
}

root.addEventListener("click", (event) => {
  const pressed = /** @type {Element} */ (event.target).closest("[data-command], a[href^='?']");
  if (!(pressed instanceof HTMLElement)) return;
  if (pressed.dataset.command) run(pressed.dataset.command, pressed);
  else if (pressed instanceof HTMLAnchorElement && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    go(pressed.search);
  }
});

treeRoot.addEventListener("keydown", (event) => {
  const { key, ctrlKey, metaKey, altKey } = event;
  const name = KEYS[`${ctrlKey || metaKey ? "Ctrl+" : ""}${altKey ? "Alt+" : ""}${key.length === 1 ? key.toLowerCase() : key}`];
  const node = tree.nodeAt(event.target);
  if (!(name in commands) || !node || "more" in node.dataset) return;
  event.preventDefault();
  if (name === "undo" || page.choose(Number(node.dataset.key))) run(name, node);
});

addEventListener("popstate", show);
document.addEventListener("kite:changed", page.refresh);
redraw();
items.load().then(reveal);
