// @ts-check
// Every request that the worksheet makes.
import { parsePage } from "../../web/dom.js";
import { deliver, request } from "../../web/http.js";
import { asBody } from "./step-body.js";

/** @import { Source } from "../types.js" */

/** @typedef {{id: number, version: number}} Item */

const LONGEST_FUNCTION = 500;

/**
 * @param {import("./plug-in.js").Setting} setting
 * @param {() => void} askForNews
 */
export function createSource({ api, page, count, completed }, askForNews) {
  /** @type {(route: string, query: Record<string, string>, signal: AbortSignal) => Promise<any[]>} */
  const prompts = async (route, query, signal) => (await request(`${api}prompts/${route}/?${new URLSearchParams(query)}`, { signal })).suggestions;

  /** @type {(purpose: string, signal: AbortSignal) => Promise<{name: string}[]>} */
  const guideWords = (purpose, signal) => prompts("guide-words", { function: purpose }, signal);

  /** @type {Required<Source>} */
  const forGrid = {
    first: page,
    count,
    rows: (ids) => request(`${api}worksheet/?ids=${ids}`),
    order: (query) => request(`${api}worksheet/order/?${query}`),
    save: (step, { signal, onDelay }) => deliver(`${api}worksheet/`, { body: asBody(step), key: step.id, signal }, onDelay),
    readBlock: (block, columns, onDelay) => deliver(`${api}worksheet/paste/`, { body: { block, columns } }, onDelay),
    async completions({ column, text, cellOf, signal }) {
      const purpose = cellOf("function").slice(0, LONGEST_FUNCTION);
      if (column === "name" && !text && purpose) return (await guideWords(purpose, signal)).map(({ name }) => name);
      return completed.includes(column) ? prompts("completions", { column, text }, signal) : [];
    },
    async usedColumns() {
      /** @type {{columns: {id: string, shown: boolean}[]}} */
      const { columns } = await request(`${api}worksheet/columns/`);
      return columns.filter(({ shown }) => shown).map(({ id }) => id);
    },
    onNews: (listener) => document.addEventListener("kite:changed", listener),
    askForNews,
  };

  return {
    ...forGrid,
    guideWords,
    /** The worksheet's page, as it would be served now. */
    page: async () => parsePage((await request(location.pathname, { as: "page" })).text),
    /** @type {(listed: Map<number | null, number>, chosen: number) => Promise<unknown>} */
    branches(listed, chosen) {
      const open = [...listed].map(([parent, count]) => `${parent ?? 0}:${count}`).join();
      return request(`${api}items/branches/?${new URLSearchParams({ open, chosen: String(chosen || "") })}`);
    },
    /** @type {(q: string, outside?: number) => Promise<unknown>} */
    findItems: (q, outside) => request(`${api}items/?${new URLSearchParams({ q, outside: String(outside ?? "") })}`),
    /** @param {object} values */
    addItem: (values) => request(`${api}items/`, { method: "POST", body: { ...values, nested: true }, adds: true }),
    /** @type {(item: Item, changed: object) => Promise<unknown>} */
    changeItem: ({ id, version }, changed) => request(`${api}items/${id}/`, { method: "PATCH", body: { ...changed, version } }),
    /** @param {Item} item */
    deleteItem: ({ id, version }) => request(`${api}items/${id}/?version=${version}`, { method: "DELETE" }),
  };
}
