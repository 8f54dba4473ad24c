// Earlier texts offered under a cell being typed. The list takes no key until Alt+Down enters it, so that its
// coming a moment sooner or later never changes what a fast typist's keys do.
import { element } from "../web/dom.js";
import { request } from "../web/http.js";
import { float } from "./geometry.js";
import { part, setting } from "./setting.js";
import { textOf } from "./values.js";

const PAUSE = 180;
const SHORTEST = 2;
const LONGEST = 200;
const [panel, list, input] = [part("completions"), part("options"), part("input")];
let texts = [];
let at = -1;
let asking = null;
let choose;

export const onChoice = (chooser) => (choose = chooser);
export const chosenText = () => texts[at];

export function close() {
  asking?.abort();
  [texts, at, panel.hidden] = [[], -1, true];
}

async function find(row, column, text, signal) {
  const ask = async (route, query) => (await request(`${setting.api}prompts/${route}/?${new URLSearchParams(query)}`, { signal })).suggestions;
  const purpose = textOf(row, "function").slice(0, 500);
  if (column.choices.length) return column.choices;
  if (column.id === "name" && !text && purpose) return (await ask("guide-words", { function: purpose })).map(({ name }) => name);
  return setting.completed.includes(column.id) ? ask("completions", { column: column.id, text }) : [];
}

/** `asked` is for Alt+Down: at once, whatever has been typed, and with the first text chosen. */
export function offer(row, column, { asked = false } = {}) {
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
    list.replaceChildren(...texts.map((one, index) => element("li", { role: "option", id: `sheet-option-${index}`, onclick: () => choose(one) }, one)));
    draw();
  };
  setTimeout(fetchNow, asked ? 0 : PAUSE);
}

export function step(by) {
  at = (at + by + texts.length) % texts.length;
  draw();
  list.children[at].scrollIntoView({ block: "nearest" });
}

export function draw() {
  panel.hidden = !texts.length;
  if (at < 0) input.removeAttribute("aria-activedescendant");
  else input.setAttribute("aria-activedescendant", list.children[at].id);
  if (panel.hidden) return;
  input.setAttribute("aria-controls", list.id);
  [...list.children].forEach((option, index) => (option.ariaSelected = String(index === at)));
  float(panel, input.getBoundingClientRect());
}

panel.addEventListener("mousedown", (event) => event.preventDefault());
