// Changing whole rows: adding, duplicating, moving and deleting them.
import { counted, say } from "./wording.js";

export const textCell = (row, column, value) => ({ row, column, value, was: "" });
export const withTexts = (texts) => (row) => Object.entries(texts).map(([column, value]) => textCell(row, column, value));

export function createRowEdits({ rules, notes, columns, order, rows, values, selection, history, edits }) {
  const [{ tell }, { perform, undo }, { isTooMany, withRows }] = [notes, history, edits];

  /** Add a row for each entry, which is a function from the new row's id to its cells. */
  function addRows(entries, after, columnId, onSaved) {
    const ids = order.newIds(entries.length);
    const cells = entries.flatMap((cellsOf, index) => cellsOf(ids[index])).filter((cell) => cell.value || cell.copyOf);
    perform({ add: [{ rows: ids, after }], cells: rules.withDefaults(ids, cells), onSaved });
    selection.goTo(ids[0], columnId);
  }

  /** As many blank rows as are selected. */
  function addBlank({ above = false } = {}) {
    const { ids } = selection.chosen();
    if (isTooMany(ids.length)) return;
    const after = above ? (order.idAt(selection.range().top - 1) ?? order.TOP) : (ids.at(-1) ?? null);
    addRows(Array(ids.length || 1).fill(() => []), after);
  }

  function duplicate() {
    const { ids } = selection.chosen();
    if (!ids.length || isTooMany(ids.length)) return;
    const copyOf = (id) => withTexts(Object.fromEntries(columns.all().filter(values.isTyped).map((column) => [column.id, values.textOf(id, column.id)])));
    withRows(ids, () => addRows(ids.map(copyOf), ids.at(-1)));
  }

  function move(by) {
    if (rules.view.isSorted() || rules.view.isFiltered()) return tell(rules.words.ownOrder);
    const { ids } = selection.chosen();
    const { top } = selection.range();
    const after = by < 0 ? (order.idAt(top - 2) ?? order.TOP) : order.idAt(top + ids.length);
    if (!ids.length || top + by < 0 || top + ids.length + by > order.size() || isTooMany(ids.length)) return;
    perform({ move: [{ rows: ids, after }] });
    selection.reveal();
  }

  function remove() {
    const { ids } = selection.chosen();
    if (!ids.length) return;
    const lock = rules.deletionLockOf(ids);
    if (lock) return tell(lock);
    const [{ top }, { place }] = [selection.range(), selection.active()];
    const message = say(ngettext("Deleted one row.", "Deleted %(count)s rows.", ids.length), counted(ids.length));
    perform({ delete: ids, seen: rows.asSeen(ids), onSaved: () => tell(message, { label: gettext("Undo"), run: undo }) });
    selection.select(top, place);
  }

  return { addRows, addBlank, duplicate, move, remove };
}
