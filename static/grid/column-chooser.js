// The dialog in which columns are shown, put in order and added.
import { element } from "../web/dom.js";
import { say } from "./wording.js";

export function createColumnChooser({ source, part, columns }) {
  const dialog = part("columns");
  const [shownList, otherList, lines, adding] = ["[data-shown]", "[data-others]", "[name=lines]", "form"].map((selector) => dialog.querySelector(selector));

  /** Rows bring their own extra columns. This finds those of rows that have not been in view. */
  async function findExtra() {
    const found = await source.usedColumns?.().catch(() => null);
    columns.meet(found ?? []);
  }

  function checkbox(column) {
    const onchange = ({ target }) => {
      columns.show(column.id, target.checked);
      draw(`show ${column.id}`);
    };
    const box = element("input", { type: "checkbox", checked: columns.isShown(column), "data-key": `show ${column.id}`, onchange });
    return element("label", { class: "check", title: column.hint || null }, box, element("span", { class: "typed" }, column.label));
  }

  function mover(column, other, mark, wording) {
    const key = `${mark} ${column.id}`;
    const onclick = () => {
      if (other) columns.move(column.id, other.id);
      draw(key);
    };
    return element("button", { class: "quiet small", "aria-label": say(wording, column), "aria-disabled": String(!other), "data-key": key, onclick }, mark);
  }

  function draw(focused) {
    const shown = columns.all().filter(columns.isShown);
    const entry = (column, index) => {
      const movers = [mover(column, shown[index - 1], "↑", gettext("Move %(label)s left")), mover(column, shown[index + 1], "↓", gettext("Move %(label)s right"))];
      return element("li", {}, checkbox(column), ...movers);
    };
    shownList.replaceChildren(...shown.map(entry));
    const hidden = columns.all().filter((column) => !columns.isShown(column));
    const group = (name) => element("fieldset", {}, element("legend", { class: "muted small" }, name), ...hidden.filter((column) => column.group === name).map(checkbox));
    otherList.replaceChildren(...[...new Set(hidden.map((column) => column.group))].map(group));
    lines.value = columns.choice("lines");
    [...dialog.querySelectorAll("[data-key]")].find((control) => control.dataset.key === focused)?.focus({ preventScroll: true });
  }

  part("choose").addEventListener("click", () => {
    draw();
    dialog.showModal();
  });
  lines.addEventListener("change", () => columns.choose({ lines: Number(lines.value) }));
  dialog.querySelector("[data-resets]").addEventListener("click", () => {
    columns.reset();
    draw();
  });
  adding?.addEventListener("submit", (event) => {
    event.preventDefault();
    columns.addOwn(adding.elements.header.value.trim());
    adding.reset();
    draw();
  });

  return { findExtra };
}
