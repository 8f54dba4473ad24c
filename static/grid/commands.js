// What the toolbar, the menu and the shortcuts can do. A button names its command in `data-command`.

export function createCommands({ root, canWrite, canArrange, rules, part, order, selection, history, edits, rowEdits, geometry, editor }) {
  const { float } = geometry;
  const menu = part("menu");
  const hasRows = () => selection.range().top < order.size();
  const hasPage = () => Boolean(rules.pageOf) && order.storedId(selection.active().id) > 0;

  function openRow() {
    const { id, column } = selection.active();
    location.assign(rules.pageOf(order.storedId(id), column));
  }

  const writes = (does, when = () => true) => ({ does, when: () => canWrite && when() });
  const COMMANDS = {
    undo: writes(edits.undoInTurn, () => history.canUndo() || edits.isWaiting()),
    redo: writes(() => edits.withRows([], history.redo), history.canRedo),
    "add-below": writes(() => rowEdits.addBlank()),
    "add-above": writes(() => rowEdits.addBlank({ above: true })),
    duplicate: writes(rowEdits.duplicate, hasRows),
    delete: writes(rowEdits.remove, hasRows),
    "move-up": writes(() => rowEdits.move(-1), () => canArrange && hasRows()),
    "move-down": writes(() => rowEdits.move(1), () => canArrange && hasRows()),
    "fill-down": { does: edits.fillDown, when: hasRows },
    clear: { does: edits.clear, when: hasRows },
    copy: { does: () => document.execCommand("copy"), when: hasRows },
    open: { does: openRow, when: hasPage },
  };
  const named = (name) => rules.commands[name] ?? COMMANDS[name];

  function run(name) {
    if (!order.isWhole) order.whole.then(() => run(name));
    else if (named(name).when()) named(name).does();
  }

  function draw() {
    for (const button of root.querySelectorAll("[data-command]")) {
      const { hides, when } = named(button.dataset.command);
      button[hides ? "hidden" : "disabled"] = !when();
    }
  }

  const entries = () => [...menu.querySelectorAll("button:not(:disabled, [hidden])")];

  /** By a box of the window. */
  function openMenu(box) {
    draw();
    menu.hidden = false;
    float(menu, box);
    (entries()[0] ?? menu).focus();
  }

  menu.addEventListener("focusout", ({ relatedTarget }) => menu.contains(relatedTarget) || (menu.hidden = true));
  menu.addEventListener("mousedown", (event) => event.preventDefault());
  menu.addEventListener("keydown", (event) => {
    const all = entries();
    const at = all.indexOf(document.activeElement);
    const to = { ArrowDown: (at + 1) % all.length, ArrowUp: at - 1, Home: 0, End: -1 }[event.key];
    if (to === undefined && !["Escape", "Tab"].includes(event.key)) return;
    event.preventDefault();
    if (to === undefined) editor.focus();
    else all.at(to)?.focus();
  });

  part("more").addEventListener("click", ({ currentTarget }) => openMenu(currentTarget.getBoundingClientRect()));

  root.addEventListener("click", ({ target }) => {
    const name = target.closest("[data-command]")?.dataset.command;
    if (!name) return;
    editor.commit();
    editor.focus();
    run(name);
  });

  return { hasRows, run, draw, openMenu };
}
