import { toast } from "../web/toasts.js";
import { sendCommand } from "./commands.js";

document.querySelector("[data-hides-names]")?.addEventListener("click", async ({ currentTarget: button }) => {
  try {
    await sendCommand(button.dataset.hidesNames, { method: "PATCH", body: { hide_names: button.ariaPressed !== "true" } });
    location.reload();
  } catch (error) {
    toast(error.message, { error: true });
  }
});
