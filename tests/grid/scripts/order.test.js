// @ts-check
import assert from "node:assert/strict";
import { test } from "node:test";
import { ENTRY, TOP } from "../../../static/grid/order.js";
import { createMemorySource } from "./memory-source.js";
import { plainGrid } from "./plain-grid.js";

test("rows go in at the top, below a row, or at the end", () => {
  const { order } = plainGrid();
  order.insert([7], TOP);
  order.insert([8], 2);
  order.insert([9], null);
  assert.deepEqual(order.list(), [7, 1, 2, 8, 3, 9]);
});

test("removed rows are put back where they stood, and only once", () => {
  const { order } = plainGrid();
  const places = order.remove([3, 1]);
  assert.deepEqual(order.list(), [2]);
  order.putBack(places);
  order.putBack(places);
  assert.deepEqual(order.list(), [1, 2, 3]);
});

test("a new row keeps its own id in lists from the server", () => {
  const { order } = plainGrid();
  const [added] = order.newIds(1);
  order.insert([added], null);
  order.rememberStored({ [added]: 4 });
  order.replace([4, 1]);
  assert.deepEqual([order.list(), order.storedId(added)], [[added, 1], 4]);
});

test("the blank last row comes with the whole list, and never for a reader", async () => {
  const { order } = plainGrid({ source: createMemorySource([{}, {}, {}], 2) });
  assert.deepEqual([order.isWhole, order.total(), order.idAt(2)], [false, 3, undefined]);
  order.replace([1, 2, 3]);
  await order.whole;
  assert.deepEqual([order.isWhole, order.idAt(3)], [true, ENTRY]);
  assert.equal(plainGrid({ canWrite: false }).order.indexOf(ENTRY), -1);
});
