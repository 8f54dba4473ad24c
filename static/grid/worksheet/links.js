// @ts-check
// Cells that are linked to a function or a failure of the project's net: their mark, and what typing in them asks for.
import { say } from "../wording.js";

/** @import { Face } from "../rules.js" */
/** @import { Column } from "../types.js" */
/** @import { WorksheetCell } from "./step-body.js" */

/** @typedef {{id: number, number: number, text: string, element: string}} Linked */

/**
 * What tells a record from its namesakes.
 * @param {string} column
 * @param {Linked} record
 */
export function nameOf(column, record) {
  if (column === "function") return record.element ? say(gettext("function of %(element)s"), record) : gettext("function with no item");
  return say(record.element ? gettext("failure F%(number)s of %(element)s") : gettext("failure F%(number)s with no item"), record);
}

/** @param {import("../types.js").Grid & {setting: import("./plug-in.js").Setting}} sheet */
export function createLinks({ setting, rows, outbox, values, seen, selection, edits }) {
  const { lockOf, textOf } = values;

  /** @param {string} column */
  const canLink = (column) => Boolean(/** @type {any} */ (rows.latest).may_have_net) && setting.link_columns.includes(column);

  /**
   * The id of what a cell is linked to, or 0. There is none outside a net, or while the server has yet to say.
   * @param {number} row
   * @param {string} column
   * @returns {number | undefined}
   */
  function idAt(row, column) {
    if (!canLink(column)) return undefined;
    const unsaved = outbox.unsavedCell({ row, column });
    return unsaved ? unsaved.link : (rows.get(row)?.links?.[column]?.id ?? 0);
  }

  /** @type {(row: number, column: string) => Face | undefined} */
  function face(row, column) {
    const id = idAt(row, column);
    if (!id) return undefined;
    const [text, record] = [textOf(row, column), rows.get(row)?.links?.[column]];
    const title = record?.id === id && record.number ? say(gettext("Linked to %(record)s"), { record: nameOf(column, record) }) : gettext("Linked");
    return { title, spoken: `${text} · ${title}`, parts: [["linked", ""], ["words", text]] };
  }

  /**
   * Without a `link`, the server looks for one by the wording, unless the cell keeps its text and has one.
   * @type {(row: number, column: string, value: string, link?: number) => WorksheetCell[] | undefined}
   */
  function typedCells(row, column, value, link) {
    if (!canLink(column)) return undefined;
    const [was, wasLink] = [textOf(row, column), idAt(row, column)];
    // In a refused cell, the link may be what is wrong.
    const kept = value === was && wasLink && !outbox.faultAt(row, column) ? wasLink : undefined;
    return [{ row, column, value, was, link: value ? (link ?? kept) : 0, wasLink: wasLink ?? 0, autoLink: true }];
  }

  /**
   * Texts that come from elsewhere than the editor, as a suggested mode's function does, are linked like typed ones.
   * @param {WorksheetCell[]} cells
   */
  function leaveToWording(cells) {
    for (const cell of cells) if (canLink(cell.column) && cell.link === undefined) cell.autoLink = true;
  }

  function activeFailure() {
    const { id, column } = selection.active();
    return column.id !== "function" && idAt(id, column.id);
  }

  /** @type {(row: number, column: Column) => boolean} */
  const isUnlinkable = (row, column) => Boolean(idAt(row, column.id)) && !lockOf(row, column);

  function canUnlink() {
    if (!canLink("name")) return false;
    const { ids, columns } = selection.chosen();
    return columns.some((/** @type {Column} */ column) => canLink(column.id) && ids.some((/** @type {number} */ row) => isUnlinkable(row, column)));
  }

  function unlink() {
    /** @type {{ids: number[], columns: Column[]}} */
    const { ids, columns } = selection.chosen();
    if (edits.isTooMany(ids.length)) return;
    const before = seen.look();
    /** @param {number} row */
    const cellsOf = (row) => columns.filter((column) => isUnlinkable(row, column)).map((column) => ({ row, column, value: textOf(row, column.id), link: 0 }));
    edits.withRows(ids, () => edits.put(ids.flatMap(cellsOf), before));
  }

  /** @param {number} id */
  const open = (id) => location.assign(`${setting.failure_page}${id}/`);
  const hasFailure = () => Boolean(activeFailure());
  const openFailure = () => open(Number(activeFailure()));

  return { idAt, face, typedCells, leaveToWording, open, hasFailure, openFailure, canUnlink, unlink };
}
