// The lines round the grid: the active cell in full, the filters that are on, and whether everything is saved.
import { element } from "../web/dom.js";
import { isWaiting } from "./edits.js";
import { faceOf } from "./faces.js";
import * as filters from "./filters.js";
import { nameOf } from "./items.js";
import * as order from "./order.js";
import * as outbox from "./outbox.js";
import { origin } from "./ratings.js";
import { write } from "./redraw.js";
import * as rows from "./rows.js";
import * as selection from "./selection.js";
import { counted, part, say, setting } from "./setting.js";
import { plainText, rowName, textOf } from "./values.js";

let chipsShown = "";

function drawCell() {
  const { id, column } = selection.active();
  const isRow = Boolean(rows.get(id));
  const full = () => (column.kind === "rating" ? origin(id, column) : (faceOf(id, column).spoken ?? plainText(id, column)));
  write(part("place"), id === undefined ? "" : `${isRow || id === order.ENTRY ? rowName(id) : "…"}, ${column.label}`);
  // Far to the right, or on a phone, the row's own name is out of sight.
  write(part("mode"), column.id === "name" ? "" : textOf(id, "name"));
  write(part("full"), isRow ? (outbox.faultAt(id, column.id)?.message ?? full()) : "");
  const { state } = isRow ? faceOf(id, column) : {};
  write(part("state"), { sending: gettext("Sending…"), refused: gettext("Not saved") }[state] ?? "");
  part("state").classList.toggle("fault", state === "refused");
}

function drawChips() {
  const chips = filters.chips(nameOf);
  if (JSON.stringify(chips) === chipsShown) return;
  chipsShown = JSON.stringify(chips);
  const chip = ({ name, label }) => {
    const onclick = () => {
      filters.filterBy({ [name]: "" });
      part("input").focus({ preventScroll: true });
    };
    return element("button", { class: "small chip", onclick, "aria-label": say(gettext("Remove %(label)s"), { label }) }, element("span", {}, label), "×");
  };
  part("chips").replaceChildren(...chips.map(chip));
}

function drawCount() {
  const [total, { top, bottom }] = [order.total(), selection.range()];
  const selected = Math.min(bottom, order.size() - 1) - top + 1;
  const words = filters.isFiltered() ? ngettext("One row matches", "%(count)s rows match", total) : ngettext("One row", "%(count)s rows", total);
  write(part("count"), rows.areLate ? gettext("Rows are slow to come. Still trying…") : filters.isFetching() ? gettext("Finding rows…") : say(words, counted(total)));
  write(part("selected"), selected > 1 ? say(gettext("%(count)s selected"), counted(selected)) : "");
  part("refresh").hidden = !filters.isOutdated;
  part("empty").hidden = total > 0 || filters.isFiltered() || filters.isFetching();
  part("no-match").hidden = total > 0 || !filters.isFiltered() || filters.isFetching();
}

function drawSaving() {
  const isSaving = outbox.isSaving() || isWaiting();
  const state = outbox.delay() || (isSaving ? gettext("Saving…") : outbox.held.length ? gettext("Not everything is saved") : gettext("All saved"));
  write(part("saved"), setting.can_rate ? state : gettext("Read only"));
  write(part("delay"), outbox.delay());
  part("saved").classList.toggle("fault", Boolean(outbox.delay() || outbox.held.length));
}

export function draw() {
  drawCell();
  drawChips();
  drawCount();
  drawSaving();
}

part("refresh").addEventListener("click", () => {
  filters.ask("refresh");
  part("input").focus({ preventScroll: true });
});
part("no-match").querySelector("button").addEventListener("click", filters.clearFilters);
