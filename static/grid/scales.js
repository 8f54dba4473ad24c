// @ts-check
// Keeps the page's scales, and the filters that go by them, as the project has them.
import { parsePage } from "../web/dom.js";
import { pause, request } from "../web/http.js";
import * as filters from "./filters.js";
import { tell } from "./notes.js";
import { redraw } from "./redraw.js";
import * as rows from "./rows.js";
import { part, say, setting } from "./setting.js";

const RETRY_PAUSE = 2000;
let shown = setting.page.scales_tag;
let latest = setting.page;
let isFetching = false;

async function fetchScales() {
  const page = parsePage((await request(location.pathname, { as: "page" })).text);
  const fresh = JSON.parse(page.getElementById("worksheet-start")?.textContent ?? "");
  // Ratings on the old scales must have left the grid before any is filled or copied as one on the new.
  await rows.refresh(fresh.page.version);
  if (fresh.top !== setting.top) tell(say(gettext("The scales have been changed. They now run from 1 to %(top)s."), fresh));
  Object.assign(setting, { scales: fresh.scales, top: fresh.top });
  shown = fresh.page.scales_tag;
  if (fresh.page.version >= latest.version) latest = fresh.page;
  part("filters")?.querySelector(".sheet-filter")?.replaceChildren(...(page.querySelector(".sheet-filter")?.children ?? []));
  filters.fitControls();
  redraw();
}

/** @param {{version: number, scales_tag: string}} answer Any answer about the worksheet's rows. */
export async function follow(answer) {
  if (answer.version >= latest.version) latest = answer;
  if (isFetching) return;
  isFetching = true;
  while (latest.scales_tag !== shown) await fetchScales().catch(() => pause(RETRY_PAUSE));
  isFetching = false;
}
