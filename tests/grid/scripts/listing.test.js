// @ts-check
import assert from "node:assert/strict";
import { test } from "node:test";
import { createListing } from "../../../static/grid/listing.js";
import { Refusal } from "../../../static/web/http.js";
import { plainGrid, settled } from "./plain-grid.js";

/** @param {ReturnType<typeof plainGrid>} grid */
const listingOf = (grid) => createListing({ ...grid, geometry: /** @type {any} */ ({ scroller: { scrollTop: 0 }, sizeGrid() {}, topOf: () => 0 }) });

test("a plain list follows other people's changes", async () => {
  const grid = plainGrid();
  grid.source.deleteAsAnother(2);
  listingOf(grid).ask("news");
  await settled();
  assert.deepEqual(grid.order.list(), [1, 3]);
});

test("a sorted list holds still until it is refreshed", async () => {
  const grid = plainGrid();
  const listing = listingOf(grid);
  grid.rules.view.isSorted = () => true;
  grid.source.deleteAsAnother(2);
  listing.ask("news");
  await settled();
  assert.deepEqual([grid.order.list(), listing.isOutdated], [[1, 2, 3], true]);
  listing.ask("refresh");
  await settled();
  assert.deepEqual([grid.order.list(), listing.isOutdated], [[1, 3], false]);
});

test("the answer to a search that has changed meanwhile is dropped", async () => {
  const grid = plainGrid();
  const listing = listingOf(grid);
  grid.source.deleteAsAnother(2);
  listing.ask("new");
  grid.source.order = () => new Promise(() => {});
  grid.rules.view.asQuery = () => "q=drill";
  await settled();
  assert.deepEqual([grid.order.list(), listing.isFetching()], [[1, 2, 3], true]);
});

test("a refused search says why, and is not tried again", async () => {
  const grid = plainGrid();
  const listing = listingOf(grid);
  grid.source.order = () => Promise.reject(new Refusal(400, { detail: "Too long." }));
  listing.ask("new");
  await settled();
  assert.deepEqual([grid.told, listing.isFetching()], [["Too long."], false]);
});
