// A form with `data-shows` redraws the region of that id whenever a choice changes, and keeps the focus.
import { drawAll } from "./charts.js";
import { parsePage } from "./dom.js";
import { Refusal, refusalOf, request } from "./http.js";
import { toast } from "./toasts.js";

let latest;

document.addEventListener("change", async ({ target: { form } }) => {
  const id = form?.dataset.shows;
  if (!id) return;
  const address = (latest = `?${new URLSearchParams(new FormData(form))}`);
  const answer = await request(address, { as: "page" }).catch((refusal) => refusal);
  if (address !== latest) return;
  const fresh = parsePage(answer.text ?? "").getElementById(id);
  if (!fresh) return toast((answer instanceof Refusal ? answer : refusalOf(200, "")).message, { error: true });
  history.replaceState(null, "", address);
  document.getElementById(id).replaceWith(fresh);
  drawAll();
});
