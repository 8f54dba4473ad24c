// The lines round the grid: the active cell in full, the number of rows, and whether everything is saved.
import { write } from "./redraw.js";
import { counted, say } from "./wording.js";

export function createBars({ canWrite, nameColumn, rules, part, order, rows, outbox, values, selection, edits, faces, listing, editor }) {
  const [{ kindOf, plainText, rowName, textOf }, { isWaiting }, { faceOf }] = [values, edits, faces];

  function drawCell() {
    const { id, column } = selection.active();
    const isRow = Boolean(rows.get(id));
    const full = () => kindOf(column).inFull?.(id, column) ?? faceOf(id, column).spoken ?? plainText(id, column);
    write(part("place"), id === undefined ? "" : `${isRow || id === order.ENTRY ? rowName(id) : "…"}, ${column.label}`);
    // Far to the right, or on a phone, the row's own name is out of sight.
    write(part("mode"), column.id === nameColumn ? "" : textOf(id, nameColumn));
    write(part("full"), isRow ? (outbox.faultAt(id, column.id)?.message ?? full()) : "");
    const { state } = isRow ? faceOf(id, column) : {};
    write(part("state"), { sending: gettext("Sending…"), refused: gettext("Not saved") }[state] ?? "");
    part("state").classList.toggle("fault", state === "refused");
  }

  function drawCount() {
    const [total, { top, bottom }] = [order.total(), selection.range()];
    const selected = Math.min(bottom, order.size() - 1) - top + 1;
    const words = rules.view.isFiltered() ? ngettext("One row matches", "%(count)s rows match", total) : ngettext("One row", "%(count)s rows", total);
    write(part("count"), rows.areLate ? gettext("Rows are slow to come. Still trying…") : listing.isFetching() ? gettext("Finding rows…") : say(words, counted(total)));
    write(part("selected"), selected > 1 ? say(gettext("%(count)s selected"), counted(selected)) : "");
    part("refresh").hidden = !listing.isOutdated;
    part("empty").hidden = total > 0 || rules.view.isFiltered() || listing.isFetching();
    part("no-match").hidden = total > 0 || !rules.view.isFiltered() || listing.isFetching();
  }

  function drawSaving() {
    const isSaving = outbox.isSaving() || isWaiting();
    const state = outbox.delay() || (isSaving ? gettext("Saving…") : outbox.held.length ? gettext("Not everything is saved") : gettext("All saved"));
    write(part("saved"), canWrite ? state : gettext("Read only"));
    write(part("delay"), outbox.delay());
    part("saved").classList.toggle("fault", Boolean(outbox.delay() || outbox.held.length));
  }

  function draw() {
    drawCell();
    drawCount();
    drawSaving();
  }

  part("refresh").addEventListener("click", () => {
    listing.ask("refresh");
    part("input").focus({ preventScroll: true });
  });
  part("no-match").querySelector("button").addEventListener("click", () => {
    rules.view.clearFilters();
    editor.focus();
  });

  return { draw };
}
