// @ts-check
// Sending a command of a workshop. A lost answer is asked for again, but only for as long as the room would wait.
import { deliver, newKey, Refusal, timedOut } from "../web/http.js";
import { createStore } from "../web/outbox.js";

const ONE_TRY = 6000;
const ALL_TRIES = 12_000;
const NOTICEABLE = 400;

/**
 * The keys of commands whose outcome the user has not seen.
 * @type {Map<string, string>}
 */
const keys = new Map();
/** The same for commands that add something. These last through an edit of the command, and a closed tab. */
const addingKeys = createStore("workshop keys");
const waitedFor = new Set();

function showWaiting() {
  for (const sign of document.querySelectorAll("[data-busy]")) sign.toggleAttribute("hidden", !waitedFor.size);
}

/**
 * Show the busy sign while this takes noticeably long.
 * @template T
 * @param {Promise<T>} work
 */
export async function withBusySign(work) {
  const timer = setTimeout(() => {
    waitedFor.add(work);
    showWaiting();
  }, NOTICEABLE);
  try {
    return await work;
  } finally {
    clearTimeout(timer);
    waitedFor.delete(work);
    showWaiting();
  }
}

/**
 * The same command is carried out once if it is given again before any answer, or at the same `moment` of the screen.
 * @param {string} url
 * @param {{method?: string, body?: any, moment?: string, adds?: boolean}} command
 */
export async function sendCommand(url, { method = "POST", body, moment, adds }) {
  const contents = JSON.stringify([method, url, adds ? body.failure_mode : body, moment]);
  const unanswered = adds ? addingKeys : keys;
  const key = unanswered.get(contents) ?? newKey();
  unanswered.set(contents, key);
  const forget = () => (adds ? addingKeys.remove(contents) : keys.delete(contents));
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), ALL_TRIES);
  /** @type {Refusal | undefined} */
  let noRoom;
  /** @type {Parameters<typeof deliver>[2]} */
  const giveUpIfFull = (_message, refusal) => {
    if (refusal?.status !== 507) return;
    noRoom = refusal;
    patience.abort();
  };
  try {
    await withBusySign(deliver(url, { method, body, key, timeout: ONE_TRY, signal: patience.signal }, giveUpIfFull));
    forget();
    keys.clear();
    // Until the screen has moved on, whoever gives it again has not seen that it worked.
    if (moment) keys.set(contents, key);
  } catch (error) {
    if (!(error instanceof Refusal)) throw noRoom ?? (patience.signal.aborted ? timedOut() : error);
    if (error.status < 500) forget();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
