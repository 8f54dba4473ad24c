// @ts-check
// Votes on their way to the server. Every page that a voter can come back to loads this, and tells of those not counted.
import { element } from "../web/dom.js";
import { createOutbox, createStore } from "../web/outbox.js";

/** @typedef {import("../web/outbox.js").Entry} Entry */

// Long enough for every other tab to have asked the server itself.
const ANSWER_KEPT = 60_000;

/** By the address voted at: the server's latest answer, what was sent for it, and when it came. */
export const answers = createStore("vote answers");
for (const [address, { at }] of answers.entries()) if (Date.now() - at > ANSWER_KEPT) answers.remove(address);

/** @type {{shows: (entry: Entry) => boolean, redraw: () => void}} */
let ballot = { shows: () => false, redraw() {} };
let noticed = "";

/**
 * @param {any} one
 * @param {any} other
 */
export const isSameRound = (one, other) => Boolean(one && other) && one.failure_mode === other.failure_mode && one.round === other.round;

/**
 * @param {string} address
 * @param {any} vote
 * @returns {Entry[]}
 */
export const entriesFor = (address, vote) => outbox.entries().filter((entry) => entry.url === address && isSameRound(entry.body, vote));

export const outbox = createOutbox({
  name: "votes",
  onSaved({ url, body, madeAt }, vote) {
    const known = answers.get(url);
    if (!known || known.madeAt <= madeAt) answers.set(url, { vote, sent: body, madeAt, at: Date.now() });
    for (const entry of entriesFor(url, body)) if (entry.madeAt < madeAt) outbox.discard(entry.key);
  },
  onChange: redraw,
});

/** @param {any} vote */
export function summary(vote) {
  if (vote.abstain || vote.abstained) return gettext("Abstention");
  const levels = { severity: vote.severity || "–", occurrence: vote.occurrence || "–", detection: vote.detection || "–" };
  const hasDetection = vote.detection || !document.querySelector("[type=hidden][name=detection]");
  return interpolate(hasDetection ? gettext("S %(severity)s · O %(occurrence)s · D %(detection)s") : gettext("S %(severity)s · O %(occurrence)s"), levels, true);
}

/** @param {Entry} entry */
function notice({ url, body, note, refusal }) {
  const wording = refusal ? gettext("Not counted: %(vote)s on %(row)s.") : gettext("Still sending: %(vote)s on %(row)s.");
  const sentences = [interpolate(wording, { vote: summary(body), row: note.row }, true), refusal?.message];
  const earlier = isSameRound(answers.get(url)?.vote, body) ? answers.get(url).vote : note.earlier;
  if (refusal && refusal.body.code !== "stale" && earlier) sentences.push(interpolate(gettext("Before it, you had voted %(vote)s."), { vote: summary(earlier) }, true));
  const onclick = () => {
    for (const entry of entriesFor(url, body)) outbox.discard(entry.key);
  };
  return element(
    "p",
    { class: `notice ${refusal ? "error" : "warning"}` },
    element("span", { class: "typed" }, sentences.join(" ")),
    element("button", { type: "button", class: "small", onclick }, refusal ? gettext("Dismiss") : gettext("Stop trying")),
  );
}

/** Each round's last vote has a notice, unless its ballot is on the screen and tells of it. */
export function redraw() {
  ballot.redraw();
  const unsent = outbox.entries().filter((entry) => !ballot.shows(entry) && entriesFor(entry.url, entry.body).at(-1)?.key === entry.key);
  if (noticed === JSON.stringify(unsent)) return;
  noticed = JSON.stringify(unsent);
  document.getElementById("unsent-votes")?.replaceChildren(...unsent.map(notice));
}

/** @param {typeof ballot} shown */
export function attachBallot(shown) {
  ballot = shown;
}

answers.onChange(redraw);
setTimeout(redraw);
