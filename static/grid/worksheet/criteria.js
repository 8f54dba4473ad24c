// The scale beside a rating that is being typed, with whose rating it will be.
import { element } from "../../web/dom.js";
import { write } from "../redraw.js";

export function createCriteria({ setting, part, geometry, ratings }) {
  const [{ float }, { prospect }] = [geometry, ratings];
  const panel = part("criteria");
  const list = panel.querySelector("ol");
  let listed = null;
  let followed = null;

  function levelOf({ level, name, criteria, rate }, choose) {
    const words = element("span", {}, name && element("b", {}, name), " ", criteria, rate && element("span", { class: "muted" }, ` (${rate})`));
    return element("li", { "data-level": level, onclick: () => choose(String(level)) }, element("b", { class: "num" }, level), words);
  }

  function show(row, column, input, choose) {
    const levels = setting.scales[column.name];
    if (listed !== levels) list.replaceChildren(...levels.map((level) => levelOf(level, choose)));
    listed = levels;
    write(panel.querySelector("h2"), column.label);
    write(part("prospect"), prospect(row, column));
    panel.querySelector("[data-occurrence]").hidden = column.name !== "occurrence";
    const typed = input.value.normalize("NFKC").trim().replace(/\?+$/, "").toLowerCase();
    const [, low, high = low] = typed.match(/^(\d+)(?:\s*-\s*(\d+)|\s*-\s*\D.*)?$/) ?? [];
    levels.forEach(({ level, name }, index) => {
      const isMeant = (level >= Number(low) && level <= Number(high)) || (typed !== "" && name.toLowerCase() === typed);
      list.children[index].ariaCurrent = isMeant ? "true" : null;
    });
    panel.hidden = false;
    float(panel, input.getBoundingClientRect(), { beside: true });
    if (typed !== followed) list.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
    followed = typed;
  }

  function hide() {
    panel.hidden = true;
    followed = null;
  }

  panel.addEventListener("mousedown", (event) => event.preventDefault());

  return { show, hide, describedBy: part("prospect").id };
}
