// @ts-check
// Which of a pasted block's ratings and actions this member may bring in.
import { counted, say } from "../wording.js";

/** @import { Pasted, Typed } from "../rules.js" */

/** @type {(count: number, canEdit: boolean) => string} */
function actionsLost(count, canEdit) {
  const lost = say(ngettext("One action was left out.", "%(count)s actions were left out.", count), counted(count));
  return `${lost} ${canEdit ? gettext("Only new rows take pasted actions. Add the others on their rows' pages, or import the file.") : gettext("A facilitator adds actions.")}`;
}

/** @param {number} count */
function ratingsLost(count) {
  const lost = say(ngettext("One rating was left out.", "%(count)s ratings were left out.", count), counted(count));
  return `${lost} ${gettext("A proposed row can be rated once a facilitator has accepted it.")}`;
}

/**
 * @param {boolean} canEdit
 * @param {Typed[]} cells
 * @param {Pasted} block
 */
export function pasting(canEdit, cells, { readAs, rows, ids, added }) {
  const isNew = new Set(added);
  /**
   * An expert's new rows are proposals. A form's ratings cannot be cut out of it, so they must not hold up its texts.
   * @param {Typed} cell
   */
  const isTooEarly = ({ row, column }) => readAs && !canEdit && column.kind === "rating" && isNew.has(row);
  const actions = ids.flatMap((row, line) => rows[line].actions.map((/** @type {object} */ action) => ({ ...action, row })));
  const taken = canEdit ? actions.filter(({ row }) => isNew.has(row)) : [];
  const [untaken, unrated] = [actions.length - taken.length, cells.filter((cell) => isTooEarly(cell) && cell.value).length];
  return {
    typed: cells.filter((cell) => !isTooEarly(cell)),
    parts: { actions: taken },
    lost: [untaken ? actionsLost(untaken, canEdit) : "", unrated ? ratingsLost(unrated) : ""].filter(Boolean),
  };
}
