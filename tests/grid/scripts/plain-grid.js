// @ts-check
// A grid without its elements, and the few globals that it takes from a page.
import { createModel } from "../../../static/grid/create-model.js";
import { createMemorySource } from "./memory-source.js";

/** @import { Grid, Options } from "../../../static/grid/types.js" */

/** @type {Map<string, string>} */
export const storage = new Map();
const later = setTimeout;

Object.assign(globalThis, {
  gettext: (/** @type {string} */ text) => text,
  ngettext: (/** @type {string} */ one, /** @type {string} */ many, /** @type {number} */ count) => (count === 1 ? one : many),
  interpolate: (/** @type {string} */ text, /** @type {Record<string, string>} */ values) => text.replace(/%\((\w+)\)s/g, (_, name) => values[name]),
  document: { documentElement: { lang: "en" } },
  localStorage: { getItem: (/** @type {string} */ key) => storage.get(key) ?? null, setItem: storage.set.bind(storage) },
  // A grid's timers would keep the tests' process alive.
  setTimeout: (/** @type {() => void} */ work, /** @type {number} */ wait) => later(work, wait).unref(),
});

export const COLUMNS = [
  { id: "step", label: "Step", kind: "text" },
  { id: "method", label: "Method", kind: "text", choices: ["Gauge", "Visual"] },
  { id: "size", label: "Size", kind: "number" },
];

export const threeRows = () => createMemorySource([{ step: "Cut", size: "5" }, { step: "Drill" }, { step: "Paint" }]);

/** Resolves once a source in memory has answered everything. */
export const settled = () => new Promise(setImmediate);

/**
 * @param {Partial<Options> & {source?: ReturnType<typeof createMemorySource>}} [options]
 * @param {Map<string, any>} [unsent] What the browser keeps of its steps.
 */
export function plainGrid({ source = threeRows(), ...options } = {}, unsent = new Map()) {
  /** @type {string[]} */
  const told = [];
  /** @param {string} message */
  const tell = (message) => void told.push(message);
  /** @type {Grid["store"]} */
  const store = {
    get: (id) => unsent.get(`${id}`),
    set: (id, value) => void unsent.set(`${id}`, JSON.parse(JSON.stringify(value))),
    remove: (id) => void unsent.delete(`${id}`),
    entries: () => [...unsent],
    onChange() {},
  };
  const page = { redraw() {}, store, notes: { tell, tellToo: tell, hush() {} }, pasteReport: { report() {}, closeReport() {} } };
  const grid = createModel({ columns: COLUMNS, source, storedAs: ["plan", crypto.randomUUID()], ...options }, page);
  grid.rows.watch(grid.order.list());
  grid.outbox.resume();
  return {
    ...grid,
    source,
    told,
    /** @type {(row: number | string, column: string, text: string) => void} */
    type: (row, column, text) => grid.edits.type(row, grid.columns.byId(column), text, grid.seen.look()),
    /** @type {(column: string) => string[]} */
    shows: (column) => grid.order.list().map((/** @type {number} */ id) => grid.values.textOf(id, column)),
  };
}
