// Earlier texts offered under a cell being typed. The list takes no key until Alt+Down enters it, so that its
// coming a moment sooner or later never changes what a fast typist's keys do.
import { element } from "../web/dom.js";

const PAUSE = 180;
const SHORTEST = 2;
const LONGEST = 200;

export function createCompletions({ source, idOf, part, columns, values, geometry }) {
  const [{ kindOf, textOf }, { float }] = [values, geometry];
  const [panel, list, input] = [part("completions"), part("options"), part("input")];
  let offers = [];
  let at = -1;
  let asking = null;
  let choose;

  const onChoice = (chooser) => (choose = chooser);
  const chosen = () => offers[at];

  function close() {
    asking?.abort();
    [offers, at, panel.hidden] = [[], -1, true];
  }

  async function find(row, column, text, signal) {
    if (column.choices.length) return column.choices;
    const linkOf = (id) => columns.byId(id) && kindOf(columns.byId(id)).linkOf?.(row, columns.byId(id));
    return source.completions?.({ column: column.id, text, cellOf: (id) => textOf(row, id), linkOf, signal }) ?? [];
  }

  function option(offer, index) {
    const remark = offer.remark && element("span", { class: "muted" }, offer.remark);
    return element("li", { role: "option", id: idOf(`option-${index}`), onclick: () => choose(offer) }, offer.text, remark);
  }

  /** `asked` is for Alt+Down: at once, whatever has been typed, and with the first text chosen. */
  function offer(row, column, { asked = false } = {}) {
    if (asked && offers.length) return step(1);
    close();
    const text = input.value.trim();
    // One Chinese character says as much as several letters.
    const isEnough = text.length >= SHORTEST || /[^\0-\u2e7f]/.test(text);
    if (text.length > LONGEST || !(asked || isEnough)) return;
    const { signal } = (asking = new AbortController());
    const fetchNow = async () => {
      const found = signal.aborted ? [] : await find(row, column, text, signal).catch(() => []);
      if (signal.aborted) return;
      [offers, at] = [found.map((one) => (typeof one === "string" ? { text: one } : one)), asked && found.length ? 0 : -1];
      list.replaceChildren(...offers.map(option));
      draw();
    };
    setTimeout(fetchNow, asked ? 0 : PAUSE);
  }

  function step(by) {
    at = (at + by + offers.length) % offers.length;
    draw();
    list.children[at].scrollIntoView({ block: "nearest" });
  }

  function draw() {
    panel.hidden = !offers.length;
    if (at < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", list.children[at].id);
    if (panel.hidden) return;
    input.setAttribute("aria-controls", list.id);
    [...list.children].forEach((option, index) => (option.ariaSelected = String(index === at)));
    float(panel, input.getBoundingClientRect());
  }

  panel.addEventListener("mousedown", (event) => event.preventDefault());

  return { onChoice, chosen, close, offer, step, draw };
}
