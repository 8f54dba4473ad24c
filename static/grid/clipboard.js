// Copy, cut and paste of ranges. While a cell is being edited, these are the text field's own.
import { element } from "../web/dom.js";
import { format, parse } from "./tab-separated.js";
import { counted, say } from "./wording.js";

// Marks a block that was copied here, which goes in cell by cell whatever it looks like.
const OWN = "application/x-kite-cells";

export function listenToClipboard({ part, notes, rows, values, selection, edits, editor, paste }) {
  const [{ tell }, { plainText }, { clear, isTooMany, withRows }] = [notes, values, edits];
  const input = part("input");
  // A range that had to be fetched first, and is waiting for the user to copy it again.
  let fetched = null;

  /** Spreadsheets prefer this form, in which a cell can be marked as text: "=A1" stays text, and "6-8" is no date. */
  function asTable(block) {
    const style = (text) => (/^-?\d+(\.\d+)?$/.test(text) && !/^0\d/.test(text) ? null : 'mso-number-format:"\\@"');
    const lines = (text) => text.split("\n").flatMap((line, index) => [index ? element("br", { style: "mso-data-placement:same-cell" }) : null, line]);
    const cell = (text) => element("td", { style: style(text), sdnum: style(text) && "1033;0;@" }, ...lines(text));
    return element("table", {}, ...block.map((line) => element("tr", {}, ...line.map(cell)))).outerHTML;
  }

  function copy(event) {
    if (editor.isOpen()) return;
    event.preventDefault();
    input.value = "";
    const { ids, columns } = selection.chosen();
    const range = JSON.stringify([ids, columns.map((column) => column.id)]);
    const read = () => ids.map((id) => columns.map((column) => plainText(id, column)));
    if (!ids.length || isTooMany(ids.length, columns.length)) return;
    const block = ids.every(rows.isReady) ? read() : fetched?.range === range ? fetched.block : null;
    fetched = null;
    if (!block) {
      return withRows(ids, () => {
        fetched = { range, block: read() };
        // A browser lets a page copy only just after a key press.
        if (!document.execCommand(event.type) || fetched) tell(gettext("The rows are here now. Copy again."));
      });
    }
    event.clipboardData.setData("text/plain", format(block));
    event.clipboardData.setData("text/html", asTable(block));
    event.clipboardData.setData(OWN, "1");
    if (ids.length > 1) tell(say(gettext("Copied %(count)s rows."), counted(ids.length)));
    if (event.type === "cut") clear();
  }

  input.addEventListener("copy", copy);
  input.addEventListener("cut", copy);
  input.addEventListener("paste", (event) => {
    if (editor.isOpen()) return;
    event.preventDefault();
    const { types } = event.clipboardData;
    if (types.includes("text/plain")) paste(parse(event.clipboardData.getData("text/plain")), { isOwn: types.includes(OWN) });
  });

  // Safari copies only where some text is selected.
  input.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    if (editor.isOpen() || !(ctrlKey || metaKey) || !["c", "x"].includes(key)) return;
    input.value = " ";
    input.select();
  });
}
