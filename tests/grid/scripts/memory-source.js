// @ts-check
// A grid's source with no server behind it, for tests in Node and in the browser.
import { Refusal } from "../../../static/web/http.js";

/** @import { Placing, Source, Step } from "../../../static/grid/types.js" */

/**
 * The rows have the ids and numbers 1, 2, 3… A cell refuses the text "bad".
 * @param {Record<string, string>[]} texts
 * @param {number} [firstCount] How many of them come with the page.
 */
export function createMemorySource(texts, firstCount = texts.length) {
  const cells = new Map(texts.map((row, index) => [index + 1, { ...row }]));
  let ids = [...cells.keys()];
  let version = 1;
  let tellNews = () => {};

  /** @param {number[]} wanted */
  const page = (wanted) => ({ version, results: wanted.filter((id) => ids.includes(id)).map((id) => ({ id, number: id, cells: { ...cells.get(id) } })) });

  /** @type {(row: number, column: string, value: string) => void} */
  const write = (row, column, value) => void cells.set(row, { ...cells.get(row), [column]: value });

  /** @param {Step} step */
  function check(step) {
    const bad = step.cells.findIndex(({ value }) => value === "bad");
    if (bad >= 0) throw new Refusal(400, { fields: { [`cells.${bad}`]: ["That is bad."] } });
    const conflicts = step.cells.flatMap(({ row, column, was }, cell) => {
      const theirs = cells.get(row)?.[column] ?? "";
      return theirs === was ? [] : [{ cell, theirs }];
    });
    if (conflicts.length) throw new Refusal(409, { conflicts, fields: Object.fromEntries(conflicts.map(({ cell }) => [`cells.${cell}`, ["Changed."]])) });
  }

  /** @type {Source["save"]} */
  async function save(step) {
    check(step);
    const added = Object.fromEntries(step.add.flatMap(({ rows }) => rows).map((id, index) => [id, cells.size + index + 1]));
    /** @param {number} id */
    const stored = (id) => added[id] ?? id;
    /** @param {Placing} placing */
    const place = ({ rows, after }) => {
      ids = ids.filter((id) => !rows.map(stored).includes(id));
      ids.splice(after === null ? ids.length : ids.indexOf(stored(after)) + 1, 0, ...rows.map(stored));
    };
    for (const id of Object.values(added)) cells.set(id, {});
    for (const id of step.restore) place({ rows: [id], after: ids.findLast((other) => other < id) ?? 0 });
    for (const placing of [...step.add, ...step.pins, ...step.move]) place(placing);
    for (const { row, column, value } of step.cells) write(stored(row), column, value);
    ids = ids.filter((id) => !step.delete.includes(id));
    version += 1;
    return { version, added };
  }

  /** @type {Source} */
  const source = {
    first: page(ids.slice(0, firstCount)),
    count: ids.length,
    rows: async (wanted) => page(wanted),
    order: async () => ({ version, ids: [...ids] }),
    save,
    onNews(listener) {
      tellNews = listener;
    },
  };

  return {
    ...source,
    /** @param {string} column */
    stored: (column) => ids.map((id) => cells.get(id)?.[column] ?? ""),
    /** @type {(row: number, column: string, value: string) => void} */
    changeAsAnother(row, column, value) {
      write(row, column, value);
      version += 1;
      tellNews();
    },
    /** @param {number} row */
    deleteAsAnother(row) {
      ids = ids.filter((id) => id !== row);
      version += 1;
      tellNews();
    },
  };
}
