// @ts-check
// Biome and tsc see only the scripts that ask for it. Those in older-scripts.txt predate them, and that list only shrinks.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";

const ROOT = new URL("../../../", import.meta.url);
const older = readFileSync(new URL("older-scripts.txt", import.meta.url), "utf8").trim().split("\n");

/** @param {string} folder */
function uncheckedIn(folder) {
  const scripts = readdirSync(new URL(folder, ROOT), { recursive: true, encoding: "utf8" }).filter((path) => /\.[cm]?js$/.test(path));
  return scripts.filter((path) => !readFileSync(new URL(folder + path, ROOT), "utf8").startsWith("// @ts-check\n"));
}

test("every new script starts with // @ts-check", () => {
  assert.deepEqual([...uncheckedIn("static/").filter((path) => !older.includes(path)), ...uncheckedIn("tests/")], []);
});

test("a script that is checked now, or gone, has left the list of older ones", () => {
  const unchecked = uncheckedIn("static/");
  assert.deepEqual(older.filter((path) => !unchecked.includes(path)), []);
});
