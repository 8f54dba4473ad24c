// @ts-check
// The ballot. Its fields and its status are drawn from what the server has, what is on its way, and what is unsent.
import { createStore, isTooOldToSend } from "../web/outbox.js";
import { answers, attachBallot, entriesFor, isSameRound, outbox, redraw, summary } from "./votes.js";

const FACTORS = ["severity", "occurrence", "detection"];
const TYPING = 400;
const MOST_SEEN = 20;
const ADDRESS = `${document.getElementById("scene")?.dataset.api}vote/`;

/** By ballot: the fields that were changed and are not part of any vote yet. */
const drafts = createStore("ballot drafts");
for (const [id, { at }] of drafts.entries()) if (isTooOldToSend(at)) drafts.remove(id);

/** One's own vote as the server last told of it, and when it was asked. */
let polled = { vote: JSON.parse(document.getElementById("own-vote")?.textContent ?? "null"), at: performance.timeOrigin };
/**
 * A vote that waits for a pause in the typing.
 * @type {{timer: number, send: () => void} | null}
 */
let typed = null;
let lacksLevel = false;
let lostDraft = false;
const known = new WeakSet();

const ballot = () => /** @type {HTMLFormElement | null} */ (document.getElementById("ballot"));
/** @param {HTMLFormElement} form */
const roundOf = ({ dataset }) => ({ failure_mode: Number(dataset.row), round: Number(dataset.round), top: Number(dataset.top) });
/** @param {HTMLFormElement} form */
const draftId = (form) => `${ADDRESS} ${Object.values(roundOf(form))}`;
/**
 * @param {HTMLFormElement} form
 * @param {string} factor
 */
const fieldOf = (form, factor) => /** @type {HTMLInputElement} */ (form.elements.namedItem(factor));
/** A mark of doubt with no level yet is no rating. */
const asRating = (text = "") => text.trim().replace(/^\?+$/, "");
/** @param {HTMLFormElement} form */
const ratingsOf = (form) => Object.fromEntries(FACTORS.map((factor) => [factor, asRating(fieldOf(form, factor).value)]));

/** @param {HTMLFormElement} form */
function stateOf(form) {
  const round = roundOf(form);
  const answer = answers.get(ADDRESS);
  const answered = isSameRound(answer?.vote, round) ? answer : null;
  let stored = isSameRound(polled.vote, round) ? polled.vote : null;
  // A poll may have set out before the vote, and a repeated answer may be older than a vote from another device.
  if (answered && answered.at >= polled.at && answered.vote.version > (stored?.version ?? 0)) stored = answered.vote;
  const entry = entriesFor(ADDRESS, round).at(-1);
  const draft = drafts.get(draftId(form))?.fields;
  // One's own spelling stays, or "1 in 2" would be rewritten on the way to "1 in 200".
  const spelt = [entry?.body, stored && stored.version === answered?.vote.version && answered.sent].find((vote) => vote?.top === round.top);
  return { stored, entry, draft, fields: { ...(spelt ?? stored ?? form.dataset), ...draft } };
}

/**
 * @param {ReturnType<typeof stateOf>} state
 * @param {Record<string, string>} shown
 * @returns {{lines: (string | false | undefined)[], isFault?: boolean, isSettled?: boolean}}
 */
function statusOf({ stored, entry, draft }, shown) {
  const standing = stored && interpolate(gettext("Your earlier vote stands: %(vote)s"), { vote: summary(stored) }, true);
  const isBlank = !Object.values(shown).some(Boolean);
  if (lacksLevel) return { lines: [gettext("Choose a level, or abstain."), standing], isFault: true };
  if (typed || (entry?.state === "sending" && !draft)) {
    const delay = entry && outbox.delayOf(entry);
    const delayed = delay ? [delay, standing] : [];
    return { lines: [gettext("Sending…"), summary(typed ? shown : entry?.body), ...delayed], isSettled: true };
  }
  if (entry && !draft) return { lines: [gettext("Not counted:"), summary(entry.body), entry.refusal?.message, standing], isFault: true };
  if (stored && !draft) {
    const lines = stored.abstained ? [`✓ ${gettext("You abstained.")}`, gettext("Choose a level to vote.")] : [`✓ ${gettext("Vote counted")}`, summary(stored)];
    return { lines, isSettled: true };
  }
  return { lines: isBlank ? [gettext("Choose a level for each."), standing] : [gettext("Not sent yet"), summary(shown), standing] };
}

function draw() {
  const form = ballot();
  if (!form || !known.has(form)) return;
  const state = stateOf(form);
  const faults = (!state.draft && state.entry?.refusal?.body.fields) || {};
  for (const factor of FACTORS) {
    const field = fieldOf(form, factor);
    if (asRating(field.value) !== asRating(state.fields[factor])) {
      field.value = state.fields[factor] ?? "";
      field.dispatchEvent(new CustomEvent("input", { bubbles: true, detail: "filled" }));
    }
    field.ariaInvalid = factor in faults ? "true" : null;
  }
  const shown = ratingsOf(form);
  const { lines, isFault = false, isSettled = false } = statusOf(state, shown);
  const status = /** @type {HTMLElement} */ (form.querySelector("[data-status]"));
  const loss = lostDraft && gettext("The scales have been changed, so the levels that you had not sent were cleared.");
  const text = [loss, ...lines].filter(Boolean).join("\n");
  if (status.textContent !== text) status.textContent = text;
  status.classList.toggle("fault", isFault);
  // The buttons never move, or the second tap of a double tap on Vote would abstain.
  form.querySelector("[data-votes]")?.toggleAttribute("disabled", isSettled);
  form.querySelector("[data-abstains]")?.toggleAttribute("disabled", isSettled && !Object.values(shown).some(Boolean));
}

/**
 * @param {HTMLFormElement} form
 * @param {{abstain?: boolean, isTyping?: boolean}} [how]
 */
function cast(form, { abstain = false, isTyping = false } = {}) {
  const ratings = abstain ? Object.fromEntries(FACTORS.map((factor) => [factor, ""])) : ratingsOf(form);
  const [round, { stored }] = [roundOf(form), stateOf(form)];
  // Any of those on their way may be the one that this replaces.
  const earlier = [stored, ...entriesFor(ADDRESS, round).slice(-MOST_SEEN).map((entry) => entry.body)].filter(Boolean);
  const seen = earlier.map(({ severity, occurrence, detection }) => ({ severity, occurrence, detection }));
  const body = { ...round, ...ratings, abstain, seen };
  const note = { row: form.dataset.label, earlier: stored };
  const send = () => {
    clearTimeout(typed?.timer);
    typed = null;
    drafts.remove(draftId(form));
    outbox.add({ url: ADDRESS, body, note, lane: `${ADDRESS} ${round.failure_mode} ${round.round}` });
  };
  clearTimeout(typed?.timer);
  typed = null;
  lostDraft = false;
  lacksLevel = !(abstain || Object.values(ratings).some(Boolean));
  if (!lacksLevel && isTyping) typed = { timer: setTimeout(send, TYPING), send };
  else if (!lacksLevel) send();
  draw();
}

/**
 * @param {HTMLFormElement} form
 * @param {string[]} factors
 * @param {boolean} [isTyping]
 */
function changed(form, factors, isTyping) {
  const { stored, entry, draft } = stateOf(form);
  const fields = { ...draft, ...Object.fromEntries(factors.map((factor) => [factor, fieldOf(form, factor).value])) };
  drafts.set(draftId(form), { fields, at: Date.now() });
  lacksLevel = false;
  lostDraft = false;
  draw();
  // Once someone has voted, a change needs no second tap that they might forget.
  if (stored || entry) cast(form, { isTyping });
}

/**
 * They would come back over a later vote if the scales did. Returns whether there was one.
 * @param {HTMLFormElement} form
 */
function dropDraftsOnOtherScales(form) {
  const own = draftId(form);
  const ofRound = own.slice(0, own.lastIndexOf(",") + 1);
  const others = drafts.entries().filter(([id]) => id.startsWith(ofRound) && id !== own);
  for (const [id] of others) drafts.remove(id);
  return others.length > 0;
}

/**
 * Call this whenever there is news, which may have replaced the ballot.
 * @param {{own_vote?: unknown}} news
 * @param {number} askedAt
 */
export function restoreBallot(news, askedAt) {
  if ("own_vote" in news) polled = { vote: news.own_vote, at: askedAt };
  const form = ballot();
  if (!form || !known.has(form)) {
    lacksLevel = false;
    typed?.send();
  }
  if (form && !known.has(form)) {
    known.add(form);
    lostDraft = dropDraftsOnOtherScales(form);
    // On a slow network, people start before this script has come.
    const early = FACTORS.filter((factor) => ratingsOf(form)[factor]);
    if (early.length) changed(form, early);
  }
  redraw();
}

document.addEventListener("input", (event) => {
  const { target: field } = event;
  if (!(field instanceof HTMLInputElement) || !field.form || field.form !== ballot()) return;
  if (!(event instanceof CustomEvent && event.detail === "filled")) changed(field.form, [field.name], event.isTrusted);
});

document.addEventListener("submit", (event) => {
  const form = ballot();
  if (!form || event.target !== form) return;
  event.preventDefault();
  cast(form);
});

/**
 * A second tap on a level clears it. On a level that the last round left there, the tap is the first, and confirms it.
 * @param {HTMLFormElement} form
 * @param {HTMLElement} button
 */
function confirmsCarriedLevel(form, button) {
  const factor = button.closest("[data-picker]")?.getAttribute("data-picker") ?? "";
  const { stored, entry, draft } = stateOf(form);
  const isCarried = !(stored || entry || draft?.[factor] !== undefined);
  if (!isCarried || fieldOf(form, factor).value.replace(/\s*\?*\s*$/, "") !== button.dataset.level) return false;
  changed(form, [factor]);
  return true;
}

// Captured, so that it comes before the picker's own.
document.addEventListener(
  "click",
  (event) => {
    const form = ballot();
    const button = event.target instanceof Element && event.target.closest("#ballot button");
    if (!form || !(button instanceof HTMLElement)) return;
    if (button.matches("[data-abstains]")) cast(form, { abstain: true });
    if (button.dataset.level && confirmsCarriedLevel(form, button)) event.stopPropagation();
  },
  true,
);

addEventListener("pagehide", () => typed?.send());
drafts.onChange(draw);
attachBallot({
  redraw: draw,
  shows({ url, body }) {
    const form = ballot();
    return Boolean(form) && url === ADDRESS && isSameRound(body, form && roundOf(form));
  },
});
