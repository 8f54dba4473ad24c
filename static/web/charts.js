// Draws the figures of the {% chart %} tag. Plotly is large, so it is loaded only where there is one.
import { element } from "./dom.js";

const figures = new WeakMap();
const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (!target.isConnected) {
      resizing.unobserve(target);
      window.Plotly.purge(target);
    } else if (target.clientWidth && target.clientWidth !== target.layout?.width) {
      draw(target, figures.get(target));
    }
  }
});
let plotly;

function loadPlotly() {
  plotly ??= new Promise((onload, onerror) => {
    document.head.append(element("script", { src: document.body.dataset.plotly, onload, onerror }));
  });
  return plotly;
}

/** Only styling is resolved: a label that happens to read "var(--text)" stays as it is. */
function themed(figure) {
  const style = getComputedStyle(document.documentElement);
  const resolve = (value, key = "") => {
    if (Array.isArray(value)) return value.map((inner) => resolve(inner, key));
    if (value && typeof value === "object") {
      return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, resolve(inner, name)]));
    }
    const variable = typeof value === "string" && /color|family/.test(key) && value.match(/^var\((--[\w-]+)\)$/);
    if (!variable) return value;
    // Plotly reads rgba(r, g, b, a), but not the form with a slash.
    const css = style.getPropertyValue(variable[1]).trim();
    return css.replace(/^rgb\((\d+) (\d+) (\d+) \/ (\d+)%\)$/, (_, r, g, b, a) => `rgba(${r},${g},${b},${a / 100})`);
  };
  return resolve(figure);
}

export async function draw(chart, figure) {
  figures.set(chart, figure);
  await loadPlotly();
  const { data, layout } = themed(figures.get(chart));
  await window.Plotly.react(chart, data, { ...layout, width: chart.clientWidth || 300 }, { displayModeBar: false });
  chart.dataset.drawn = "";
  resizing.observe(chart);
}

export function drawAll() {
  for (const data of document.querySelectorAll(".chart > script")) {
    if (!figures.has(data.parentElement)) draw(data.parentElement, JSON.parse(data.textContent));
  }
}

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  for (const chart of document.querySelectorAll(".chart[data-drawn]")) draw(chart, figures.get(chart));
});
