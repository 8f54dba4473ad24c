// A form with `data-sends` goes to that route of the API. If it is refused, it keeps what was typed and says why.
import { request } from "../http.js";

export function sendForms(onSent) {
  document.addEventListener("submit", async (event) => {
    const form = event.target;
    if (!form.dataset.sends) return;
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    const body = Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));
    try {
      await request(form.dataset.sends, { method: "POST", body });
      form.querySelector("[data-fault]").textContent = "";
      form.closest("dialog").close();
      form.reset();
      onSent();
    } catch (error) {
      form.querySelector("[data-fault]").textContent = error.message;
      for (const field of form.querySelectorAll("input")) field.ariaInvalid = field.name in (error.body?.fields ?? {});
      form.querySelector("[aria-invalid=true]")?.focus();
    } finally {
      form.ariaBusy = null;
    }
  });
}
