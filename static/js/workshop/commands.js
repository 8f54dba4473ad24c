// @ts-check
// Sending a command of a workshop. A lost answer is asked for again, but only for as long as the room would wait.
import { deliver, newKey, Refusal, timedOut } from "../http.js";

const ONE_TRY = 6000;
const ALL_TRIES = 12_000;
const NOTICEABLE = 400;

/**
 * The keys of commands whose outcome the user has not seen.
 * @type {Map<string, string>}
 */
const keys = new Map();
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
 * @param {{method?: string, body?: unknown, moment?: string}} command
 */
export async function sendCommand(url, { method = "POST", body, moment }) {
  const contents = JSON.stringify([method, url, body, moment]);
  const key = keys.get(contents) ?? newKey();
  keys.set(contents, key);
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), ALL_TRIES);
  try {
    await withBusySign(deliver(url, { method, body, key, timeout: ONE_TRY, signal: patience.signal }));
    keys.clear();
    // Until the screen has moved on, whoever gives it again has not seen that it worked.
    if (moment) keys.set(contents, key);
  } catch (error) {
    if (!(error instanceof Refusal)) throw patience.signal.aborted ? timedOut() : error;
    if (error.status < 500) keys.delete(contents);
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
