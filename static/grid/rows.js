// The rows as the server last gave them, fetched as they are needed.
import { pause } from "../web/http.js";

const AT_ONCE = 300;
const KEPT = 5000;
const SLOW = 4000;

export function createRows({ source, rules, redraw, columns, order }) {
  const cache = new Map();
  const keepers = [];
  const readers = [];
  // A row is fresh if it was asked for after the last news of a change.
  let era = 0;
  let watched = new Set();
  let watching = false;
  let loading = 0;

  /** An answer from before our own last write would bring old values back. */
  let savedVersion = 0;
  /** The latest version of the project that rows have come from. */
  let knownVersion = source.first.version;
  /** Whether rows that are needed have failed to come. */
  let areLate = false;
  /** The answer that rows last came in. */
  let latest = source.first;

  const get = (id) => cache.get(id);
  /** A row that someone else deletes leaves the grid, unless one of these tests says that it is being worked on. */
  const keepIf = (test) => keepers.push(test);
  const onArrival = (reader) => readers.push(reader);

  function addBlank(id) {
    cache.set(id, { id, cells: {}, ...rules.blankRow(), era, version: knownVersion });
  }

  /** What a row says in a cell, which for a rating has a `source`. */
  function read(row, cell) {
    if (!cell.source) return row.cells[cell.column] ?? "";
    const column = columns.byId(cell.column);
    return rules.kinds[column.kind].read(row, column, cell);
  }

  /** Write a saved cell into its row, so that it does not flicker until the row has been fetched again. */
  function write(cell) {
    if (!cache.has(cell.row)) return;
    // An open edit goes by the row as it was.
    if (watched.has(cell.row)) cache.set(cell.row, structuredClone(cache.get(cell.row)));
    const [row, column] = [cache.get(cell.row), columns.byId(cell.column)];
    if (!cell.source) return void (row.cells[cell.column] = cell.value);
    rules.kinds[column.kind].write(row, column, cell);
  }

  /** The same for its link, of which only the id is known until then. */
  function writeLink(cell) {
    const { row, column, link } = cell;
    const known = cache.get(row);
    if (known && known.links?.[column]?.id !== link) known.links = { ...known.links, [column]: link ? { id: link } : undefined };
  }

  const isWatched = (id) => watched.has(id);
  const inView = () => new Map([...watched].map((id) => [id, cache.get(id)]));

  /** These rows, by the version of the project at which each was last fetched. */
  function asSeen(ids) {
    const byVersion = new Map();
    for (const id of ids) {
      const version = cache.get(id)?.version ?? knownVersion;
      if (!byVersion.has(version)) byVersion.set(version, { rows: [], version });
      byVersion.get(version).rows.push(id);
    }
    return [...byVersion.values()];
  }

  function take(page, asked, askedIn) {
    for (const row of page.results) cache.set(order.localId(row.id), { ...row, era: askedIn, version: page.version });
    knownVersion = Math.max(knownVersion, page.version);
    const came = new Set(page.results.map((row) => order.localId(row.id)));
    const missing = asked.filter((id) => !came.has(id));
    for (const id of missing) {
      if (!cache.has(id)) addBlank(id);
      Object.assign(cache.get(id), { era: askedIn, isGone: true });
    }
    const gone = missing.filter((id) => !keepers.some((keeps) => keeps(id)));
    if (gone.length) order.remove(gone);
    latest = page;
    for (const reader of readers) reader(page.results, page);
    redraw();
  }

  function setLate(isLate) {
    areLate = isLate;
    redraw();
  }

  async function fetchRows(ids) {
    const slow = setTimeout(() => setLate(true), SLOW);
    for (;;) {
      const askedIn = era;
      const page = await source.rows(ids.map(order.storedId)).catch(() => pause(2000));
      if (!(page?.version >= savedVersion)) continue;
      clearTimeout(slow);
      setLate(false);
      return take(page, ids, askedIn);
    }
  }

  const isOwed = (id) => order.storedId(id) > 0 && cache.get(id)?.era !== era;

  /** Keep these rows, which are in or near the window, fresh. */
  async function watch(ids) {
    watched = new Set(ids);
    const owed = ids.filter(isOwed);
    if (watching || !owed.length) return;
    watching = true;
    await fetchRows(owed.slice(0, AT_ONCE));
    watching = false;
  }

  /** Whether a step may be based on what is known of the row: it is fresh, or it is what the user sees. */
  const isReady = (id) => !isOwed(id) || (cache.has(id) && watched.has(id));

  async function load(ids) {
    const owed = ids.filter((id) => !isReady(id));
    loading += 1;
    for (let start = 0; start < owed.length; start += AT_ONCE) await fetchRows(owed.slice(start, start + AT_ONCE));
    loading -= 1;
  }

  function expire(version = 0) {
    savedVersion = Math.max(savedVersion, version);
    era += 1;
    if (cache.size > KEPT && !loading) {
      for (const id of cache.keys()) if (!watched.has(id) && order.storedId(id) > 0) cache.delete(id);
    }
    redraw();
  }

  /** Resolves once no row in view is older than this version of the project. */
  async function refresh(version) {
    const old = [...watched].filter((id) => order.storedId(id) > 0 && cache.get(id)?.version < version);
    if (old.length) await fetchRows(old.slice(0, AT_ONCE));
  }

  take(source.first, [], era);

  return {
    get, keepIf, onArrival, addBlank, read, write, writeLink, isWatched, inView, asSeen, watch, isReady, load, expire, refresh,
    get savedVersion() { return savedVersion; },
    get knownVersion() { return knownVersion; },
    get areLate() { return areLate; },
    get latest() { return latest; },
  };
}
