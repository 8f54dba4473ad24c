// @ts-check
// Requests from scripts. A refusal arrives in the API's one error shape.

const TIMEOUT = 20_000;
const SLOW = 4000;
const LONGEST_PAUSE = 4000;

/**
 * @typedef {object} Options
 * @property {string} [method]
 * @property {unknown} [body] Sent as JSON, unless it is a form's data.
 * @property {AbortSignal} [signal]
 * @property {string} [key] The server carries out a write once, however often it arrives with this.
 * @property {boolean} [adds] It keeps its key until it is answered, even if its body is edited between tries.
 * @property {number} [timeout]
 * @property {"page"} [as] Answer `{url, text}`, and follow redirects.
 */

export class Refusal extends Error {
  /**
   * @param {number} status 0 when no answer came.
   * @param {any} body
   */
  constructor(status, body) {
    super(Object.values(body.fields ?? {}).flat().join(" ") || body.detail);
    this.status = status;
    this.body = body;
  }
}

/**
 * @param {number} status
 * @param {string} text
 */
export function refusalOf(status, text) {
  try {
    return new Refusal(status, JSON.parse(text));
  } catch {
    const detail = status ? gettext("The server could not answer. Try again.") : gettext("No connection. Try again.");
    return new Refusal(status, { detail });
  }
}

export const timedOut = () => new Refusal(0, { code: "timeout", detail: gettext("The server did not answer in time. Try again: nothing is done twice.") });

const signedOut = () => new Refusal(401, { detail: gettext("You are signed out. Sign in in another tab, then try again.") });

/**
 * No connection, signed out, too fast, restarting, out of room or still at it: the same request can succeed later.
 * @param {any} refusal
 */
export const isTemporary = (refusal) => [0, 401, 429, 502, 503, 504, 507].includes(refusal.status) || refusal.body?.code === "in_progress";

/** The cookie comes first, for signing in again in another tab changes the token that this page came with. */
export const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1] ?? document.body.dataset.csrf ?? "";

/** Not `randomUUID`, which plain HTTP lacks. */
export const newKey = () => [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("-");

/**
 * Only the latest: after another write, the same request means something new, as pausing does after resuming.
 * @type {{contents: string, key: string} | null}
 */
let unanswered = null;

/** @param {string} contents */
export function keyFor(contents) {
  if (unanswered?.contents !== contents) unanswered = { contents, key: newKey() };
  return unanswered.key;
}

/** @param {string | undefined} key */
export function forgetKey(key) {
  if (unanswered?.key === key) unanswered = null;
}

/** @param {Iterable<[string, string | File]>} data */
export function contentsOf(data) {
  const own = [...data].filter(([name]) => !["csrfmiddlewaretoken", "idempotency_key"].includes(name));
  return JSON.stringify(own.map(([name, value]) => (value instanceof File ? [name, value.name, value.size && value.lastModified] : [name, value])));
}

/** @param {string} key */
export const writeHeaders = (key) => ({ "X-CSRFToken": csrfToken(), "Idempotency-Key": key, "X-Kite-Account": document.body.dataset.account ?? "" });

/**
 * Returns the JSON answer, or null for 204. Throws a Refusal.
 * @param {string} url
 * @param {Options} [options]
 * @returns {Promise<any>}
 */
export async function request(url, { method = "GET", body, signal, key, adds, timeout = TIMEOUT, as } = {}) {
  const isForm = body instanceof FormData || body instanceof URLSearchParams;
  const sent = isForm ? body : JSON.stringify(body);
  /** @type {Record<string, string>} */
  const headers = { Accept: "application/json" };
  if (body !== undefined && !isForm) headers["Content-Type"] = "application/json";
  // The header's token is fresher, and Django prefers the field's.
  if (isForm) body.delete("csrfmiddlewaretoken");
  if (method !== "GET") {
    key ??= keyFor(`${method} ${url} ${adds || (isForm ? contentsOf(body) : sent)}`);
    Object.assign(headers, writeHeaders(key));
  }
  try {
    const answer = read(await exchange(url, { method, headers, body: sent }, timeout, signal), as);
    forgetKey(key);
    return answer;
  } catch (error) {
    if (error instanceof Refusal && error.status < 500 && !isTemporary(error)) forgetKey(key);
    throw error;
  }
}

/**
 * @param {string} url
 * @param {RequestInit} init
 * @param {number} timeout
 * @param {AbortSignal} [signal]
 */
async function exchange(url, init, timeout, signal) {
  const own = new AbortController();
  const abort = () => own.abort();
  const timer = setTimeout(abort, timeout);
  signal?.addEventListener("abort", abort);
  if (signal?.aborted) abort();
  try {
    const response = await fetch(url, { ...init, signal: own.signal });
    return { response, text: await response.text() };
  } catch (error) {
    if (signal?.aborted && signal.reason?.name !== "TimeoutError") throw error;
    throw own.signal.aborted ? timedOut() : refusalOf(0, "");
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
}

/**
 * @param {{response: Response, text: string}} exchanged
 * @param {"page"} [as]
 */
function read({ response, text }, as) {
  const isSignIn = response.redirected && (!as || new URL(response.url).pathname === document.body.dataset.signIn);
  if (isSignIn || (response.status === 401 && !text.includes("other_account"))) throw signedOut();
  if (!response.ok) throw refusalOf(response.status, text);
  if (as) return { url: response.url, text };
  try {
    return response.status === 204 ? null : JSON.parse(text);
  } catch {
    // A guest network's own sign-in page, say, which is no answer of ours.
    throw refusalOf(0, "");
  }
}

/** @param {Refusal} refusal */
function whyNotYet({ status, message }) {
  if (status === 401) return message;
  if (status === 507) return gettext("Not saved yet: the server's disk is full. Ask its administrator to make room. Trying again…");
  return gettext("Not saved yet: the server cannot be reached. Trying again…");
}

/**
 * Send a write until the server has answered it. Throws only a lasting refusal.
 * @param {string} url
 * @param {Options} options
 * @param {(message: string, refusal?: Refusal) => void} [onDelay] Hears why it has not got through yet.
 */
export async function deliver(url, options, onDelay = () => {}) {
  const once = { method: "POST", timeout: TIMEOUT, ...options, key: options.key ?? newKey() };
  const slow = setTimeout(() => onDelay(gettext("Not saved yet: the server is slow to answer…")), SLOW);
  try {
    for (let wait = 500; ; wait = Math.min(2 * wait, LONGEST_PAUSE)) {
      try {
        return await request(url, once);
      } catch (refusal) {
        if (!(refusal instanceof Refusal && isTemporary(refusal))) throw refusal;
        clearTimeout(slow);
        // A big step may really need longer.
        if (refusal.body.code === "timeout") once.timeout = Math.min(2 * once.timeout, 6 * TIMEOUT);
        onDelay(whyNotYet(refusal), refusal);
        await pause(wait);
      }
    }
  } finally {
    clearTimeout(slow);
  }
}

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
