// @ts-check
// Dragging an element onto another's upper edge, lower edge or middle.
import { NO_ITEM } from "../../rows/items.js";
import { placeAt, sideAt } from "./places.js";

/** @import { Item } from "../../rows/items.js" */
/** @import { Place } from "./places.js" */

const TYPE = "application/x-kite-element";

/**
 * @param {import("./main.js").Page} page
 * @param {(item: Item, place: Place) => Promise<void>} moveTo
 */
export function listenToDragging({ treeRoot, tree, items, choose, tell }, moveTo) {
  /** @type {Item | undefined} */
  let dragged;

  const unmark = () => treeRoot.querySelector("[data-drop]")?.removeAttribute("data-drop");
  /** @type {(item: Item | undefined) => boolean} */
  const isDragged = (item) => item !== undefined && (item.id === dragged?.id || isDragged(items.get(item.parent)));

  /** @param {DragEvent} event */
  function aim({ target, clientY, dataTransfer }) {
    const node = tree.nodeAt(target);
    if (!node || !dragged || !dataTransfer?.types.includes(TYPE)) return null;
    if (node.dataset.key === String(NO_ITEM)) return { node, side: "into", place: { parent: null } };
    const [other, { top, height }] = [items.get(Number(node.dataset.key)), node.getBoundingClientRect()];
    if (!other || isDragged(other)) return null;
    const side = sideAt((clientY - top) / height);
    // The line under an open element lies above the first one inside it.
    const [first] = side === "after" && node.ariaExpanded === "true" ? items.childrenOf(other.id) : [];
    if (first && isDragged(first)) return null;
    return { node, side, place: first ? placeAt("before", first) : placeAt(side, other) };
  }

  treeRoot.addEventListener("dragstart", ({ target, dataTransfer }) => {
    dragged = items.get(Number(tree.nodeAt(target)?.dataset.key));
    if (!dragged || !dataTransfer) return;
    dataTransfer.setData(TYPE, String(dragged.id));
    dataTransfer.effectAllowed = "move";
  });

  for (const type of /** @type {const} */ (["dragenter", "dragover"])) {
    treeRoot.addEventListener(type, (event) => {
      const at = aim(event);
      unmark();
      if (!at) return;
      event.preventDefault();
      at.node.dataset.drop = at.side;
    });
  }

  treeRoot.addEventListener("drop", (event) => {
    const at = aim(event);
    event.preventDefault();
    unmark();
    if (at && dragged && choose(dragged.id)) moveTo(dragged, at.place).catch((refusal) => tell(refusal.message));
  });

  treeRoot.addEventListener("dragleave", unmark);
  treeRoot.addEventListener("dragend", () => {
    dragged = undefined;
    unmark();
  });
}
