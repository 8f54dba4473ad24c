// @ts-check
import assert from "node:assert/strict";
import { test } from "node:test";
import { placeAfterStep, placeAt, sideAt } from "../../../static/structure/elements/places.js";

const STEPS = /** @type {const} */ (["up", "down", "in", "out"]);
const pump = { id: 1, parent: null, previous: null, next: null };

test("a step names the neighbour that the user saw", () => {
  const seal = { id: 3, parent: 1, previous: 2, next: 4 };
  const places = [{ parent: 1, before: 2 }, { parent: 1, after: 4 }, { parent: 2 }, { parent: null, after: 1 }];
  assert.deepEqual(STEPS.map((step) => placeAfterStep(step, seal, pump)), places);
});

test("the only element can go nowhere", () => {
  assert.deepEqual(STEPS.map((step) => placeAfterStep(step, pump)), [null, null, null, null]);
});

test("a line's edges mean beside it, and its middle inside it", () => {
  assert.deepEqual([0.1, 0.5, 0.9].map((height) => placeAt(sideAt(height), pump)), [{ parent: null, before: 1 }, { parent: 1 }, { parent: null, after: 1 }]);
});
