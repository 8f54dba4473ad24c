// Shapes a TIFN or a TrIFN. The server reads the text and draws it, so the grammar lives in one place.
import { draw } from "../web/charts.js";
import { element } from "../web/dom.js";
import { request } from "../web/http.js";
import { check } from "../web/live.js";
import { createOutbox } from "../web/outbox.js";
import { toast } from "../web/toasts.js";

const SHAPES = {
  tifn: {
    labels: [
      gettext("Peak m"),
      gettext("μ to the left, a"),
      gettext("μ to the right, b"),
      gettext("ν to the left, a′"),
      gettext("ν to the right, b′"),
    ],
    isSpread: (index) => index > 0,
    fromPoints([outerStart, start, coreStart, coreEnd, end, outerEnd]) {
      const peak = (coreStart + coreEnd) / 2;
      return [peak, peak - start, end - peak, peak - outerStart, outerEnd - peak];
    },
    toPoints: ([m, a, b, outerA, outerB]) => [m - outerA, m - a, m, m, m + b, m + outerB],
    toText: ([m, a, b, outerA, outerB]) => `(${m}; ${a}, ${b}; ${outerA}, ${outerB})`,
    // Each pair is [lower, higher]: dragging one past the other takes the other along.
    order: [[1, 3], [2, 4]],
  },
  trifn: {
    labels: [
      gettext("ν falls from l′"),
      gettext("μ rises from l"),
      gettext("Core from b"),
      gettext("Core to c"),
      gettext("μ ends at r"),
      gettext("ν is back at r′"),
    ],
    isSpread: () => false,
    fromPoints: (points) => points,
    toPoints: (values) => values,
    toText: (values) => `[${values.join(", ")}]`,
    order: [0, 1, 2, 3, 4].flatMap((lower) => [1, 2, 3, 4, 5].filter((higher) => higher > lower).map((higher) => [lower, higher])),
  },
};

const readStored = () => JSON.parse(document.getElementById("shape-start").textContent);

/** One factor as it is being shaped. `values` are the fields' texts. */
function draftOf(views, isProbability) {
  const points = isProbability ? views.probabilities : views.levels;
  return withShape({ isProbability, isTouched: false }, points[2] < points[3] ? "trifn" : "tifn", points);
}

function withShape(draft, shape, points) {
  return { ...draft, shape, values: SHAPES[shape].fromPoints(points).map((value) => `${Number(value.toPrecision(4))}`) };
}

const textOf = (draft) => (draft.isProbability ? "p=" : "") + SHAPES[draft.shape].toText(draft.values);

function setUp(editor) {
  const form = editor.querySelector("form");
  const { factor, shape, probability, save } = form.elements;
  const parts = [".shape-values", ".chart", ".fault", ".shape-states", "[role=status]"];
  const [values, chart, fault, states, status] = parts.map((part) => form.querySelector(part));
  const numbers = () => [...values.querySelectorAll("[type=number]")];
  const factors = [...factor.options].map((option) => option.value);
  let stored = readStored();
  // The assessment that the touched drafts started from, for the clash check.
  let seen = stored.assessment;
  const drafts = {};
  const current = () => drafts[factor.value];
  const touched = () => factors.filter((name) => drafts[name].isTouched);
  const outbox = createOutbox({ name: `shapes ${stored.row} ${stored.stage}`, onSaved, onChange: showStates });
  const sending = () => outbox.entries().find((entry) => entry.state === "sending");
  // The factor on show is saved as shown, unless it only shows what is saved already.
  const unsaved = () => factors.filter((name) => drafts[name].isTouched || (name === factor.value && !stored.start[name].saved));
  let previewing;
  let refusal = "";

  function startOver(names) {
    for (const name of names) drafts[name] = draftOf(stored.start[name], stored.start[name].is_probability);
  }

  function line(label, value, index) {
    const spread = SHAPES[shape.value].isSpread(index);
    const limits = { min: spread ? 0 : 1, max: spread ? stored.top - 1 : stored.top, step: 0.05 };
    return [
      element("label", { for: `shape-${index}` }, label),
      !probability.checked && element("input", { type: "range", ...limits, value, "data-index": index, "aria-label": label }),
      element("input", { type: "number", id: `shape-${index}`, step: "any", value, "data-index": index }),
    ].filter(Boolean);
  }

  function build() {
    probability.parentElement.hidden = !stored.start[factor.value].probabilities;
    probability.checked = current().isProbability;
    shape.value = current().shape;
    values.replaceChildren(...current().values.flatMap((value, index) => line(SHAPES[shape.value].labels[index], value, index)));
    preview();
  }

  function change(draft) {
    drafts[factor.value] = { ...draft, isTouched: true };
    refusal = "";
  }

  function set(index, value, except) {
    for (const input of values.querySelectorAll(`[data-index="${index}"]`)) if (input !== except) input.value = value;
  }

  function showFault(message) {
    fault.textContent = message || refusal;
    fault.hidden = !fault.textContent;
  }

  function stateOf(name) {
    const [sent, text, { saved }] = [sending()?.body[name], textOf(drafts[name]), stored.start[name]];
    if (sent && (sent === text || !drafts[name].isTouched)) return [sent, gettext("Sending…")];
    if (unsaved().includes(name)) return [text, gettext("Not saved yet")];
    return [saved, saved ? gettext("Saved") : gettext("Not rated")];
  }

  function showStates() {
    const refused = outbox.entries().find((entry) => entry.state === "refused");
    if (refused) return takeBack(refused);
    const lines = [...factor.options].flatMap(({ value, label }) => {
      const [text, state] = stateOf(value);
      return [element("dt", {}, label), element("dd", { "data-factor": value }, element("code", {}, text), " ", element("span", { class: "muted small" }, state))];
    });
    states.replaceChildren(...lines);
    status.textContent = outbox.delay;
    save.ariaDisabled = Boolean(sending());
  }

  /** A refused rating goes back into the fields, also if it was sent by a tab that has been closed since. */
  function takeBack({ key, note, body, refusal: { message, body: answer } }) {
    if (body.top === stored.top) for (const [name, draft] of Object.entries(note)) if (!drafts[name].isTouched) drafts[name] = { ...draft, isTouched: true };
    const named = Object.entries(answer.fields ?? {}).map(([name, faults]) => [form.querySelector(`option[value="${name}"]`)?.label, ...faults].filter(Boolean).join(": "));
    refusal = named.join(" ") || message;
    if (answer.conflicts) {
      seen = answer.conflicts[0].version;
      refusal += ` ${gettext("Save again to keep these curves.")}`;
    }
    editor.open = true;
    outbox.discard(key);
    build();
  }

  function onSaved({ body }, assessment) {
    seen = stored.assessment = assessment.id;
    for (const name of factors) {
      stored.start[name].saved = assessment[name];
      if (body[name] === textOf(drafts[name])) drafts[name].isTouched = false;
    }
    toast(gettext("Your rating is saved."));
    check();
  }

  /** Follow a rating given elsewhere. A draft that it overtakes keeps `seen`, and so meets the clash check. */
  function follow() {
    const [old, fresh] = [stored, readStored()];
    const isOlder = fresh.assessment && fresh.assessment < old.assessment;
    if (isOlder || JSON.stringify(fresh) === JSON.stringify(old)) return;
    stored = fresh;
    const shown = current();
    if (fresh.top !== old.top) {
      const lost = touched().map((name) => textOf(drafts[name])).join(", ");
      if (lost) refusal = interpolate(gettext("The scales now run from 1 to %s. Shape again what was not saved: %s"), [fresh.top, lost]);
      startOver(factors);
    }
    const isOvertaken = touched().some((name) => fresh.start[name].saved !== old.start[name].saved);
    if (seen === old.assessment && !isOvertaken) seen = fresh.assessment;
    startOver(factors.filter((name) => !drafts[name].isTouched && (name !== factor.value || fresh.start[name].saved || !editor.open)));
    if (editor.open && (fresh.top !== old.top || textOf(shown) !== textOf(current()))) build();
    else showStates();
  }

  const read = (name, signal) => request(`${form.dataset.preview}?${new URLSearchParams({ [name]: textOf(drafts[name]) })}`, { signal });

  async function preview() {
    showStates();
    showFault();
    previewing?.abort();
    previewing = new AbortController();
    try {
      const answer = await read(factor.value, previewing.signal);
      showFault(answer.fault);
      if (!answer.fault) await draw(chart, answer.chart);
    } catch (error) {
      if (error.name !== "AbortError") showFault(error.message);
    }
  }

  /** Only the server has the table between levels and probabilities. */
  async function switchView() {
    const [name, draft, wanted] = [factor.value, current(), probability.checked];
    if (draft.isProbability === wanted) return;
    const answer = await read(name).catch((error) => ({ fault: error.message }));
    if (name !== factor.value || probability.checked !== wanted) return;
    if (draft !== current()) return switchView();
    if (answer.fault) {
      probability.checked = draft.isProbability;
      return showFault(answer.fault);
    }
    change(draftOf(answer, wanted));
    build();
  }

  values.addEventListener("input", ({ target }) => {
    const index = Number(target.dataset.index);
    set(index, target.value, target);
    for (const [lower, higher] of target.type === "range" ? SHAPES[shape.value].order : []) {
      const crossed = numbers()[lower].valueAsNumber > numbers()[higher].valueAsNumber;
      if (crossed && [lower, higher].includes(index)) set(lower + higher - index, target.value);
    }
    change({ ...current(), values: numbers().map((input) => input.value) });
    preview();
  });
  factor.addEventListener("change", build);
  shape.addEventListener("change", () => {
    change(withShape(current(), shape.value, SHAPES[current().shape].toPoints(current().values.map(Number))));
    build();
  });
  probability.addEventListener("change", switchView);
  editor.addEventListener("toggle", () => editor.open && build());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (sending()) return;
    if (!unsaved().length) return toast(gettext("This is your saved rating. Change a value first."));
    const shaped = unsaved().map((name) => [name, drafts[name]]);
    const texts = Object.fromEntries(shaped.map(([name, draft]) => [name, textOf(draft)]));
    refusal = "";
    showFault();
    const body = { failure_mode: stored.row, stage: stored.stage, top: stored.top, supersedes: seen, ...texts };
    outbox.add({ url: form.dataset.save, body, note: Object.fromEntries(shaped) });
  });
  document.addEventListener("kite:replaced", follow);
  addEventListener("beforeunload", (event) => {
    if (touched().some((name) => sending()?.body[name] !== textOf(drafts[name]))) event.preventDefault();
  });
  startOver(factors);
  editor.open ||= outbox.entries().length > 0;
  showStates();
}

const editor = document.getElementById("shape-editor");
if (editor) setUp(editor);
