// @ts-check
// The chosen element, as the server draws it. It is swapped without disturbing whoever is typing in it.
import { offerWorkType } from "../../rows/item-dialog.js";
import { parsePage } from "../../web/dom.js";
import { request } from "../../web/http.js";
import { toast } from "../../web/toasts.js";

/**
 * @param {HTMLElement} root
 * @param {() => number} chosenId
 */
export function createPanel(root, chosenId) {
  let panel = /** @type {HTMLElement} */ (root.querySelector("#element"));
  let [markup, shown] = [panel.outerHTML, location.search];
  /** @type {Promise<void> | null} */
  let loading = null;
  let isOwed = false;

  const fields = () => [...panel.querySelectorAll("input")];
  /** @type {(id: string) => HTMLElement | null} */
  const find = (id) => (id ? panel.querySelector(`#${id}`) : null);

  function offerWorkTypes() {
    for (const form of panel.querySelectorAll("form")) offerWorkType(form);
  }

  /** @param {HTMLElement} fresh */
  function swap(fresh) {
    const [old, focused] = [panel, document.activeElement];
    const [hadFocus, isSameElement] = [old.contains(focused), old.dataset.item === fresh.dataset.item];
    const section = focused?.closest("section[id]")?.id ?? "";
    // A field that has the focus tells of its change as it goes, while the page is half rebuilt.
    if (hadFocus && focused instanceof HTMLElement) focused.blur();
    panel = fresh;
    old.replaceWith(fresh);
    for (const kept of old.querySelectorAll("[data-kept]")) {
      const place = find(kept.id);
      if (!place) {
        if (kept instanceof HTMLInputElement && kept.value) notAdded(kept.value);
        continue;
      }
      for (const { name, value } of place.attributes) kept.setAttribute(name, value);
      place.replaceWith(kept);
    }
    for (const { id, value } of isSameElement ? old.querySelectorAll("select") : []) {
      const select = find(id);
      if (select instanceof HTMLSelectElement) select.selectedIndex = Math.max(0, [...select.options].findIndex((one) => one.value === value));
    }
    offerWorkTypes();
    if (hadFocus) focus(find(focused?.id ?? "") ?? find(section)?.querySelector("h3") ?? panel.querySelector("h2"));
  }

  /** @param {string} text */
  const notAdded = (text) => toast(interpolate(gettext("“%s” was not added: the place where you typed it is no longer shown."), [text]), { error: true });

  /** @param {HTMLElement | null} target */
  function focus(target) {
    if (target?.matches("h2, h3")) target.tabIndex = -1;
    target?.focus({ preventScroll: !target.matches("input") });
  }

  async function fetchPanel() {
    const asked = location.search;
    panel.ariaBusy = asked === shown ? null : "true";
    const fresh = parsePage((await request(location.href, { as: "page" })).text).getElementById("element");
    if (!fresh || asked !== location.search) return;
    [shown, panel.ariaBusy] = [asked, null];
    if (fresh.outerHTML === markup) return;
    markup = fresh.outerHTML;
    swap(fresh);
  }

  async function keepUp() {
    while (isOwed) {
      isOwed = false;
      // If it is only behind, the next news of a change tries again.
      await fetchPanel().catch((refusal) => shown === location.search || toast(refusal.message, { error: true }));
    }
    loading = null;
  }

  root.addEventListener("change", offerWorkTypes);
  offerWorkTypes();

  return {
    fields,
    refresh() {
      isOwed = true;
      loading ??= keepUp();
      return loading;
    },
    /** What the server said of the element that is shown. Just after a choice, that is still the one before. */
    facts: () => panel.dataset,
    isCurrent: () => Number(panel.dataset.item) === chosenId(),
    /**
     * Asks first, if something typed for this element would be lost, and otherwise clears its forms.
     * @param {number} next
     */
    mayLeave(next) {
      if (next === chosenId()) return true;
      if (fields().some((field) => field.value.trim()) && !confirm(gettext("Leave this element, and lose what you have typed?"))) return false;
      for (const form of panel.querySelectorAll("form")) form.reset();
      for (const fault of panel.querySelectorAll(".fault")) fault.replaceChildren();
      return true;
    },
  };
}
