// A form with `data-shows` redraws the region of that id whenever a choice changes, and keeps the focus.
import { drawAll } from "./charts.js";
import { parsePage } from "./dom.js";
import { refusalOf } from "./http.js";
import { toast } from "./toasts.js";

let latest;

document.addEventListener("change", async ({ target: { form } }) => {
  const id = form?.dataset.shows;
  if (!id) return;
  const address = (latest = `?${new URLSearchParams(new FormData(form))}`);
  const response = await fetch(address).catch(() => null);
  const html = response?.ok ? await response.text() : "";
  if (address !== latest) return;
  const fresh = parsePage(html).getElementById(id);
  if (!fresh) return toast(refusalOf(response?.status ?? 0, "").message, { error: true });
  history.replaceState(null, "", address);
  document.getElementById(id).replaceWith(fresh);
  drawAll();
});
