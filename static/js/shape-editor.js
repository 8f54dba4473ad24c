// Shapes a TIFN or a TrIFN. The server reads the text and draws it, so the grammar lives in one place.
import { draw } from "./charts.js";
import { element } from "./dom.js";
import { request } from "./http.js";
import { check } from "./live.js";
import { toast } from "./toasts.js";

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

function setUp(editor) {
  const { row, stage, top, start } = JSON.parse(document.getElementById("shape-start").textContent);
  const form = editor.querySelector("form");
  const { factor, shape, probability, text } = form.elements;
  const [values, chart, fault] = [".shape-values", ".chart", ".fault"].map((part) => form.querySelector(part));
  const numbers = () => [...values.querySelectorAll("[type=number]")];
  const view = () => (probability.checked ? "probabilities" : "levels");
  let previewing;

  function line(label, value, index) {
    const spread = SHAPES[shape.value].isSpread(index);
    const limits = { min: spread ? 0 : 1, max: spread ? top - 1 : top, step: 0.05 };
    const shown = Number(value.toPrecision(4));
    return [
      element("label", { for: `shape-${index}` }, label),
      !probability.checked && element("input", { type: "range", ...limits, value: shown, "data-index": index, "aria-label": label }),
      element("input", { type: "number", id: `shape-${index}`, step: "any", value: shown, "data-index": index }),
    ].filter(Boolean);
  }

  function build() {
    const { labels, fromPoints } = SHAPES[shape.value];
    values.replaceChildren(...fromPoints(start[factor.value][view()]).flatMap((value, index) => line(labels[index], value, index)));
    preview();
  }

  function chooseFactor() {
    const chosen = start[factor.value];
    probability.parentElement.hidden = !chosen.probabilities;
    probability.checked = chosen.is_probability;
    shape.value = chosen[view()][2] < chosen[view()][3] ? "trifn" : "tifn";
    build();
  }

  function set(index, value, except) {
    for (const input of values.querySelectorAll(`[data-index="${index}"]`)) if (input !== except) input.value = value;
  }

  function showFault(message) {
    fault.textContent = message ?? "";
    fault.hidden = !message;
  }

  async function preview() {
    text.value = (probability.checked ? "p=" : "") + SHAPES[shape.value].toText(numbers().map((input) => input.value));
    previewing?.abort();
    previewing = new AbortController();
    try {
      const query = new URLSearchParams({ [factor.value]: text.value });
      const answer = await request(`${form.dataset.preview}?${query}`, { signal: previewing.signal });
      showFault(answer.fault);
      if (answer.fault) return;
      start[factor.value][view()] = SHAPES[shape.value].toPoints(numbers().map((input) => input.valueAsNumber));
      await draw(chart, answer.chart);
    } catch (error) {
      if (error.name !== "AbortError") showFault(error.message);
    }
  }

  values.addEventListener("input", ({ target }) => {
    const index = Number(target.dataset.index);
    set(index, target.value, target);
    for (const [lower, higher] of target.type === "range" ? SHAPES[shape.value].order : []) {
      const crossed = numbers()[lower].valueAsNumber > numbers()[higher].valueAsNumber;
      if (crossed && [lower, higher].includes(index)) set(lower + higher - index, target.value);
    }
    preview();
  });
  factor.addEventListener("change", chooseFactor);
  shape.addEventListener("change", build);
  probability.addEventListener("change", build);
  editor.addEventListener("toggle", chooseFactor, { once: true });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    try {
      await request(form.dataset.save, { method: "POST", body: { failure_mode: row, stage, [factor.value]: text.value } });
      toast(gettext("Your rating is saved."));
      check();
    } catch (error) {
      showFault(error.message);
    }
  });
}

const editor = document.getElementById("shape-editor");
if (editor) setUp(editor);
