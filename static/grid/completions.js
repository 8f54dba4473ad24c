// Earlier texts offered under a cell being typed. The list takes no key until Alt+Down enters it, so that its
// coming a moment sooner or later never changes what a fast typist's keys do.
import { element } from "../web/dom.js";

const PAUSE = 180;
const SHORTEST = 2;
const LONGEST = 200;

export function createCompletions({ source, idOf, part, values, geometry }) {
  const [{ textOf }, { float }] = [values, geometry];
  const [panel, list, input] = [part("completions"), part("options"), part("input")];
  let texts = [];
  let at = -1;
  let asking = null;
  let choose;

  const onChoice = (chooser) => (choose = chooser);
  const chosenText = () => texts[at];

  function close() {
    asking?.abort();
    [texts, at, panel.hidden] = [[], -1, true];
  }

  async function find(row, column, text, signal) {
    if (column.choices.length) return column.choices;
    return source.completions?.({ column: column.id, text, cellOf: (id) => textOf(row, id), signal }) ?? [];
  }

  /** `asked` is for Alt+Down: at once, whatever has been typed, and with the first text chosen. */
  function offer(row, column, { asked = false } = {}) {
    if (asked && texts.length) return step(1);
    close();
    const text = input.value.trim();
    // One Chinese character says as much as several letters.
    const isEnough = text.length >= SHORTEST || /[^\0-\u2e7f]/.test(text);
    if (text.length > LONGEST || !(asked || isEnough)) return;
    const { signal } = (asking = new AbortController());
    const fetchNow = async () => {
      const found = signal.aborted ? [] : await find(row, column, text, signal).catch(() => []);
      if (signal.aborted) return;
      [texts, at] = [found, asked && found.length ? 0 : -1];
      list.replaceChildren(...texts.map((one, index) => element("li", { role: "option", id: idOf(`option-${index}`), onclick: () => choose(one) }, one)));
      draw();
    };
    setTimeout(fetchNow, asked ? 0 : PAUSE);
  }

  function step(by) {
    at = (at + by + texts.length) % texts.length;
    draw();
    list.children[at].scrollIntoView({ block: "nearest" });
  }

  function draw() {
    panel.hidden = !texts.length;
    if (at < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", list.children[at].id);
    if (panel.hidden) return;
    input.setAttribute("aria-controls", list.id);
    [...list.children].forEach((option, index) => (option.ariaSelected = String(index === at)));
    float(panel, input.getBoundingClientRect());
  }

  panel.addEventListener("mousedown", (event) => event.preventDefault());

  return { onChoice, chosenText, close, offer, step, draw };
}
