// @ts-check
// What has been typed and not yet saved, kept through a reload and a closed tab, and sent until it is answered.
import { deliver, newKey, Refusal } from "./http.js";

// Shorter than the time for which the server remembers a key.
const FRESH = 21 * 24 * 3600_000;
const LEFT_TO_ITS_TAB = 2000;

/**
 * Values of the signed-in account, shared by its tabs. Each is stored apart, so tabs never overwrite each other's.
 * @param {string} name
 */
export function createStore(name) {
  const prefix = `kite|${document.body.dataset.account}|${name}|`;
  /**
   * Where the browser's storage is off or full.
   * @type {Map<string, any>}
   */
  const inMemory = new Map();

  /** @returns {Map<string, any>} */
  function all() {
    try {
      const own = Object.keys(localStorage).filter((key) => key.startsWith(prefix));
      return new Map([...own.map((key) => /** @type {const} */ ([key.slice(prefix.length), JSON.parse(localStorage[key])])), ...inMemory]);
    } catch {
      return inMemory;
    }
  }

  /** @param {string | number} id */
  function remove(id) {
    inMemory.delete(`${id}`);
    try {
      localStorage.removeItem(prefix + id);
    } catch {
      // Nothing can have been stored there.
    }
  }

  addEventListener("beforeunload", (event) => inMemory.size && event.preventDefault());
  return {
    remove,
    /** @param {string | number} id */
    get: (id) => all().get(`${id}`),
    /** Pairs of id and value, in no order. */
    entries: () => [...all()],
    /**
     * @param {string | number} id
     * @param {unknown} value
     */
    set(id, value) {
      try {
        localStorage.setItem(prefix + id, JSON.stringify(value));
        inMemory.delete(`${id}`);
      } catch {
        remove(id);
        inMemory.set(`${id}`, value);
      }
    },
    /** @param {(id: string) => void} callback Hears of what another tab has set or removed. */
    onChange(callback) {
      addEventListener("storage", ({ key }) => key?.startsWith(prefix) && callback(key.slice(prefix.length)));
    },
  };
}

/**
 * The server may have forgotten its key, so sending it again could do it twice.
 * @param {number} madeAt
 */
export const isTooOldToSend = (madeAt) => Date.now() - madeAt > FRESH;

/**
 * @typedef {object} Entry
 * @property {string} key
 * @property {number} madeAt
 * @property {string} url
 * @property {string} method
 * @property {unknown} body
 * @property {string} lane Entries keep their order within a lane, and wait for no other.
 * @property {any} note The caller's own.
 * @property {"sending" | "refused"} state
 * @property {{status: number, message: string, body: any, at: number}} [refusal]
 */

/**
 * A queue of writes, sent in order. A refused one stays, with the reason, until it is discarded.
 * Any tab may send an entry, and its key makes that safe. Only a tab that sent it hears `onSaved` or `onRefused`.
 * @param {{name: string, onSaved?: (entry: Entry, answer: any) => void, onRefused?: (entry: Entry) => void, onChange?: () => void}} options
 */
export function createOutbox({ name, onSaved, onRefused, onChange }) {
  const store = createStore(name);
  /**
   * The lanes that are being sent, each with why it is held up.
   * @type {Map<string, string>}
   */
  const delays = new Map();

  /** @returns {Entry[]} */
  const entries = () => store.entries().map(([, entry]) => entry).sort((one, other) => one.madeAt - other.madeAt);
  const waiting = () => entries().filter((entry) => entry.state === "sending");

  /** @param {Entry} entry */
  async function send(entry) {
    const { url, method, body, key } = entry;
    const discarded = new AbortController();
    /** @param {string} message */
    const onDelay = (message) => {
      if (!store.get(key)) discarded.abort();
      delays.set(entry.lane, message);
      onChange?.();
    };
    let answer;
    try {
      if (isTooOldToSend(entry.madeAt)) throw new Refusal(409, { detail: gettext("This was left unsent for weeks. Check it, and enter it again.") });
      answer = await deliver(url, { method, body, key, signal: discarded.signal }, onDelay);
    } catch (error) {
      if (!(error instanceof Refusal) || !store.get(key)) return store.remove(key);
      Object.assign(entry, { state: "refused", refusal: { status: error.status, message: error.message, body: error.body, at: Date.now() } });
      store.set(key, entry);
      return onRefused?.(entry);
    } finally {
      delays.set(entry.lane, "");
    }
    store.remove(key);
    onSaved?.(entry, answer);
  }

  /** @param {string} lane */
  async function drainLane(lane) {
    const next = () => waiting().find((entry) => entry.lane === lane);
    delays.set(lane, "");
    try {
      for (let entry = next(); entry; entry = next()) {
        await send(entry).catch(reportError);
        onChange?.();
      }
    } finally {
      delays.delete(lane);
    }
  }

  function drain() {
    for (const { lane } of waiting()) if (!delays.has(lane)) drainLane(lane);
  }

  store.onChange(() => {
    onChange?.();
    // The other tab may be closed before it has been answered.
    setTimeout(drain, LEFT_TO_ITS_TAB);
  });
  setTimeout(drain);

  return {
    entries,
    /** Why the entry being sent has not got through yet. */
    get delay() {
      return [...delays.values()].find(Boolean) ?? "";
    },
    /** @param {Entry} entry */
    delayOf: (entry) => delays.get(entry.lane) ?? "",
    /** @param {{url: string, method?: string, body?: unknown, note?: unknown, lane?: string | number}} write */
    add({ url, method = "POST", body, note, lane = "" }) {
      const madeAt = Math.max(Date.now(), (entries().at(-1)?.madeAt ?? 0) + 1);
      /** @type {Entry} */
      const entry = { key: newKey(), madeAt, url, method, body, note, lane: `${lane}`, state: "sending" };
      store.set(entry.key, entry);
      onChange?.();
      drain();
      return entry;
    },
    /**
     * One that is being sent may have arrived all the same.
     * @param {string} key
     */
    discard(key) {
      store.remove(key);
      onChange?.();
    },
  };
}
