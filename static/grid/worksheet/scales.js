// @ts-check
// Keeps the page's scales, and the filters that go by them, as the project has them.
import { pause } from "../../web/http.js";
import { say } from "../wording.js";

const RETRY_PAUSE = 2000;

/** @param {import("./plug-in.js").Worksheet} sheet */
export function createScales({ setting, source, part, redraw, notes, rows, filters }) {
  const { tell } = notes;
  let shown = setting.page.scales_tag;
  /** @type {{version: number, scales_tag: string}} */
  let latest = setting.page;
  let isFetching = false;

  async function fetchScales() {
    const page = await source.page();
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
  async function follow(answer) {
    if (answer.version >= latest.version) latest = answer;
    if (isFetching) return;
    isFetching = true;
    while (latest.scales_tag !== shown) await fetchScales().catch(() => pause(RETRY_PAUSE));
    isFetching = false;
  }

  return { follow };
}
