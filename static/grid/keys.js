// The keyboard, as in a spreadsheet.

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const COMMANDS = {
  "Ctrl+z": "undo",
  "Ctrl+y": "redo",
  "Ctrl+Shift+z": "redo",
  "Ctrl+d": "fill-down",
  "Ctrl+Shift+d": "duplicate",
  "Ctrl+Enter": "add-below",
  "Ctrl+Delete": "delete",
  "Ctrl+Backspace": "delete",
  "Alt+Shift+ArrowUp": "move-up",
  "Alt+Shift+ArrowDown": "move-down",
  "Alt+Enter": "open",
  Delete: "clear",
};

export function listenToKeys({ canWrite, rules, part, notes, columns, order, values, selection, geometry, completions, editor, commands }) {
  const [{ tell }, { lockOf }, { textScale, turnPage }, { run }] = [notes, values, geometry, commands];
  const input = part("input");
  // Enter goes back to the column in which a run of Tabs began.
  let runStart = null;
  let mayLeave = false;

  function nameOf({ key, code, ctrlKey, metaKey, altKey, shiftKey }) {
    // With a Cyrillic or Greek layout, Ctrl+Z is still the key where Z would be.
    const letter = key.length === 1 && key > "~" ? code.replace("Key", "") : key;
    return [(ctrlKey || metaKey) && "Ctrl", altKey && "Alt", shiftKey && "Shift", key.length === 1 ? letter.toLowerCase() : key].filter(Boolean).join("+");
  }

  const lastPlace = () => columns.shown().length - 1;
  const lastRow = () => Math.max(0, order.size() - 1);

  function tab(by) {
    const { line, place } = selection.active();
    const [start, count] = [runStart ?? place, lastPlace() + 1];
    const next = line * count + place + by;
    if (next < 0 || next >= order.lineCount() * count) return false;
    selection.select(Math.floor(next / count), next % count);
    runStart = by > 0 && next % count ? start : null;
  }

  function enter(by) {
    const { line, place } = selection.active();
    selection.select(line + by, runStart ?? place);
  }

  /** Where a key of movement leads from a corner, or nothing for any other key. */
  function destination(key, far, { line, place }) {
    if (key in ARROWS) {
      const [down, right] = ARROWS[key];
      return far ? [[0, line, Math.max(line, lastRow())][down + 1], [0, place, lastPlace()][right + 1]] : [line + down, place + right];
    }
    if (key === "Home") return [far ? 0 : line, 0];
    if (key === "End") return [far ? lastRow() : line, lastPlace()];
    if (far || !["PageUp", "PageDown"].includes(key)) return null;
    return [turnPage(key === "PageUp" ? -1 : 1, line), place];
  }

  function move(event) {
    const [far, extend] = [event.ctrlKey || event.metaKey, event.shiftKey];
    const to = !event.altKey && destination(event.key, far, extend ? selection.farCorner() : selection.active());
    if (!to) return false;
    if (far && !order.isWhole) order.whole.then(() => move(event));
    else selection.select(...to, { extend });
  }

  function widen(by) {
    const { column } = selection.active();
    columns.resize(column.id, column.width + by * textScale());
  }

  function suggest() {
    editor.open();
    editor.suggest({ asked: true });
  }

  const BROWSING = {
    Tab: () => !mayLeave && tab(1),
    "Shift+Tab": () => !mayLeave && tab(-1),
    Enter: () => enter(1),
    "Shift+Enter": () => enter(-1),
    F2: () => editor.open(),
    Backspace: () => (selection.chosen().ids.length * selection.chosen().columns.length > 1 ? run("clear") : editor.open("")),
    Escape: () => selection.select(selection.active().line, selection.active().place),
    "Alt+ArrowDown": suggest,
    "Alt+Shift+ArrowLeft": () => widen(-20),
    "Alt+Shift+ArrowRight": () => widen(20),
    "Ctrl+a": () => selection.selectRange(0, 0, lastRow(), lastPlace()),
    "Shift+ ": () => selection.selectRange(selection.range().top, 0, selection.range().bottom, lastPlace()),
    "Ctrl+ ": () => selection.selectRange(0, selection.range().left, lastRow(), selection.range().right),
  };

  const EDITING = {
    Escape: editor.cancel,
    F2: editor.toggleArrows,
    "Alt+Enter": editor.breakLine,
    "Ctrl+Enter": () => editor.commit({ everywhere: true }),
    "Alt+ArrowDown": suggest,
  };

  /** Each of these returns false for a key that it leaves to the browser. */
  function whileBrowsing(event, name) {
    if (name in rules.keys) return rules.keys[name]();
    if (name in BROWSING) return BROWSING[name]();
    if (name in COMMANDS) return run(COMMANDS[name]);
    if (!canWrite && name.replace("Shift+", "").length === 1) return tell(lockOf(null, selection.active().column));
    return move(event);
  }

  function whileChoosing(name) {
    if (name === "ArrowUp" || name === "ArrowDown") return completions.step(ARROWS[name][0]);
    if (name === "Escape") {
      completions.close();
      return editor.draw();
    }
    if (name !== "Enter" && name !== "Tab") return false;
    const { text, link } = completions.chosen();
    keepingRun(() => editor.commitWith(text, link));
    BROWSING[name]();
  }

  function keepingRun(commit) {
    const start = runStart;
    commit();
    runStart = start;
  }

  function whileEditing(event, name) {
    if (completions.chosen() && whileChoosing(name) !== false) return;
    if (name in EDITING) return EDITING[name]();
    const leaves = ["Tab", "Enter", "PageUp", "PageDown"].includes(event.key) || (name in ARROWS && editor.arrowsLeave());
    if (!leaves) return false;
    keepingRun(editor.commit);
    whileBrowsing(event, name);
  }

  input.addEventListener("keydown", (event) => {
    // These keys belong to an input method, which is choosing its characters with them.
    if (event.isComposing || event.keyCode === 229 || ["Shift", "Control", "Alt", "Meta"].includes(event.key)) return;
    const [name, wasOpen] = [nameOf(event), editor.isOpen()];
    if ((wasOpen ? whileEditing : whileBrowsing)(event, name) !== false) event.preventDefault();
    mayLeave = name === "Escape" && !wasOpen;
  });
  input.addEventListener("blur", () => (mayLeave = false));
  selection.onMove(() => (runStart = null));
}
