import { drawAll } from "../web/charts.js";

// The admin's <body> is Django's own, and does not say where Plotly is.
document.body.dataset.plotly = document.querySelector("[data-plotly]").dataset.plotly;
drawAll();
