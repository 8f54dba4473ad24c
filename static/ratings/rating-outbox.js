// @ts-check
// Ratings on their way to the server. Every page of the project sends them on, and lists those that are held up.
import { element } from "../web/dom.js";
import { createOutbox } from "../web/outbox.js";

/** @typedef {import("../web/outbox.js").Entry} Entry */
/** @typedef {{field: string, theirs: string, version: number}} Clash */

const list = /** @type {HTMLElement} */ (document.getElementById("unsent-ratings"));
let shownSlot = "";
let drawn = "";

/**
 * @param {string} name
 * @param {unknown} [detail]
 */
const announce = (name, detail) => document.dispatchEvent(new CustomEvent(name, { detail }));

export const outbox = createOutbox({
  name: `ratings ${list.dataset.project}`,
  onSaved: (entry, answer) => announce("kite:rating-saved", { entry, answer }),
  // A later save of the row holds all that this one did.
  onRefused: (entry) => entriesOf(entry.lane).at(-1)?.key !== entry.key && outbox.discard(entry.key),
  onChange() {
    draw();
    announce("kite:ratings-changed");
  },
});

/**
 * Oldest first.
 * @param {string} slot A row and a stage.
 * @returns {Entry[]}
 */
export const entriesOf = (slot) => outbox.entries().filter((entry) => entry.lane === slot);

/** @param {string} slot */
export function discardRefused(slot) {
  for (const entry of entriesOf(slot)) if (entry.state === "refused") outbox.discard(entry.key);
}

/**
 * The form of this row tells of its own refusal.
 * @param {string} slot
 */
export function leaveOut(slot) {
  shownSlot = slot;
  draw();
}

/** @param {Clash} clash */
function wordingOf({ theirs, version }) {
  if (theirs) return gettext('This was changed to "%(theirs)s" in another tab or place. Save again to keep "%(yours)s".');
  if (version) return gettext('This was cleared in another tab or place. Save again to keep "%(yours)s".');
  return gettext('Your rating was withdrawn meanwhile or, if it was a residual one, made current. Save again to start a new one with "%(yours)s".');
}

/**
 * A refusal's messages by field; under "" the one that is about none.
 * @param {Entry} entry
 * @returns {Record<string, string>}
 */
export function faultsOf({ refusal }) {
  if (!refusal) return {};
  /** @type {Clash[] | undefined} */
  const conflicts = refusal.body.conflicts;
  if (conflicts) return Object.fromEntries(conflicts.map((one) => [one.field, interpolate(wordingOf(one), one, true)]));
  const fields = Object.entries(refusal.body.fields ?? {});
  return fields.length ? Object.fromEntries(fields.map(([name, messages]) => [name, messages.join(" ")])) : { "": refusal.message };
}

/** @param {Entry} entry */
function refusedNotice(entry) {
  const { number, title, levels } = entry.note;
  const what = interpolate(gettext("Your rating %(levels)s of #%(number)s %(title)s was not saved."), { number, title, levels }, true);
  const discard = () => confirm(gettext("Discard this rating?")) && outbox.discard(entry.key);
  const when = new Date(entry.refusal?.at ?? entry.madeAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  // A reason that blames no field may have passed: the row is restored, or the membership.
  const mayPass = "" in faultsOf(entry);
  const again = () => {
    outbox.add(entry);
    outbox.discard(entry.key);
  };
  return element(
    "div",
    { class: "notice error row apart", role: "alert" },
    element("span", { class: "typed" }, `${what} ${Object.values(faultsOf(entry)).join(" ")} `, element("span", { class: "muted nowrap" }, when)),
    element(
      "span",
      { class: "row" },
      mayPass && element("button", { type: "button", onclick: again }, gettext("Try again")),
      element("a", { class: "button", href: entry.url, rel: "bookmark" }, gettext("Open the row")),
      element("button", { type: "button", class: "quiet", onclick: discard }, gettext("Discard")),
    ),
  );
}

/** @param {Entry[]} entries */
export const numbersOf = (entries) => [...new Set(entries.map((entry) => `#${entry.note.number}`))].join(", ");

function draw() {
  const entries = outbox.entries();
  const refused = entries.filter((entry) => entry.state === "refused" && entry.lane !== shownSlot);
  const sending = entries.filter((entry) => entry.state === "sending");
  const kept = gettext("Your rating of %s is kept in this browser until it has arrived.");
  const delay = outbox.delay && sending.length ? `${outbox.delay} ${interpolate(kept, [numbersOf(sending)])}` : "";
  const contents = `${refused.map((entry) => entry.key)} ${delay}`;
  if (contents === drawn) return;
  drawn = contents;
  list.replaceChildren(...refused.map(refusedNotice), ...(delay ? [element("p", { class: "notice warning", role: "status" }, delay)] : []));
  list.hidden = !list.children.length;
}

draw();
