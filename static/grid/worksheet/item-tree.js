// The optional tree of items beside the grid. Choosing an item shows its rows and those of the items under it.
import { element } from "../../web/dom.js";
import { counted, say } from "../wording.js";

const ALL = "";

export function createItemTree({ part, redraw, columns, filters, items }) {
  const { filterBy, valueOf } = filters;
  const [tree, toggle] = [part("tree"), part("toggle-tree")];
  // Branches that the user has opened or closed.
  const opened = new Map();
  let look = "";

  const isShown = () => columns.choice("tree");
  const chosenItem = () => items.get(Number(valueOf("item")));

  const isOpen = (item) => opened.get(item.id) ?? items.childrenOf(item.id).length > 0;

  function node(key, level, label, attributes = {}) {
    const isChosen = String(key) === valueOf("item");
    const own = { role: "treeitem", "data-key": key, "aria-level": level, "aria-selected": String(isChosen), tabindex: -1, style: `--level: ${level}`, title: label };
    return element("div", { ...own, ...attributes }, element("span", { class: "twist", "aria-hidden": "true" }), element("span", {}, label));
  }

  function branch(parent, level) {
    const [some, count] = [items.childrenOf(parent), items.countIn(parent)];
    const nodes = some.flatMap((item, index) => {
      const expanded = item.inside ? isOpen(item) : null;
      const label = [item.number, items.labelOf(item)].filter(Boolean).join(" ");
      const made = node(item.id, level, label, { "aria-expanded": expanded?.toString(), "aria-setsize": count, "aria-posinset": index + 1 });
      return expanded ? [made, ...branch(item.id, level + 1)] : [made];
    });
    const more = say(gettext("%(count)s more…"), counted(count - some.length));
    return some.length && some.length < count ? [...nodes, node(`more ${parent}`, level, more, { "data-more": parent ?? "" })] : nodes;
  }

  const nodeOf = (key) => [...tree.children].find((one) => one.dataset.key === key);

  function draw() {
    part("items").hidden = !isShown();
    toggle.ariaPressed = String(isShown());
    const now = JSON.stringify([isShown(), items.edition, valueOf("item"), [...opened]]);
    if (!isShown() || now === look) return;
    look = now;
    const focused = tree.contains(document.activeElement) && document.activeElement.dataset.key;
    const hasItems = items.childrenOf(null).length > 0;
    tree.replaceChildren(node(ALL, 1, gettext("All rows")), ...branch(null, 1), ...(hasItems ? [node(items.NO_ITEM, 1, gettext("Rows with no item"))] : []));
    const current = nodeOf(focused) ?? nodeOf(valueOf("item")) ?? tree.firstChild;
    current.tabIndex = 0;
    if (focused !== false) current.focus();
    part("no-items").hidden = hasItems || !items.edition;
    for (const button of part("items").querySelectorAll("[data-needs-item]")) button.disabled = !chosenItem();
  }

  function setOpen(target, open) {
    opened.set(Number(target.dataset.key), open);
    if (open) items.list(Number(target.dataset.key));
    redraw();
  }

  function choose(target) {
    const { key, more } = target.dataset;
    if (more === undefined) filterBy({ item: key });
    else items.listMore(Number(more) || null);
  }

  tree.addEventListener("click", ({ target }) => {
    const item = target.closest("[role=treeitem]");
    if (item?.ariaExpanded && target.matches(".twist")) setOpen(item, item.ariaExpanded === "false");
    else if (item) choose(item);
  });

  tree.addEventListener("keydown", (event) => {
    const { target } = event;
    const parent = () => nodeOf(String(items.get(Number(target.dataset.key))?.parent));
    const moves = {
      ArrowDown: () => target.nextSibling,
      ArrowUp: () => target.previousSibling,
      Home: () => tree.firstChild,
      End: () => tree.lastChild,
      ArrowRight: () => (target.ariaExpanded === "false" ? setOpen(target, true) : target.ariaExpanded && target.nextSibling),
      ArrowLeft: () => (target.ariaExpanded === "true" ? setOpen(target, false) : parent()),
      Enter: () => choose(target),
      " ": () => choose(target),
    };
    if (!(event.key in moves)) return;
    event.preventDefault();
    moves[event.key]()?.focus();
  });

  toggle.addEventListener("click", () => {
    columns.choose({ tree: !isShown() });
    if (isShown()) items.load();
  });

  return { isShown, chosenItem, draw };
}
