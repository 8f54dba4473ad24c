// Which rows the grid shows, as a list of ids. A row added here keeps its negative id for as long as the page is open.

/** The blank row at the end, where typing adds a row. */
export const ENTRY = "entry";
/** As the row to go below: above the first one. */
export const TOP = 0;

export function createOrder({ source, canWrite, redraw }) {
  let ids = source.first.results.map((row) => row.id);
  let indexes = null;
  // Unsaved rows pass from tab to tab, so each page counts from a place of its own.
  let lastNew = -1e6 * Math.floor(Math.random() * 1e7);
  const stored = new Map();
  const local = new Map();
  let arrive;

  /** The page brings only its first rows. `whole` is settled once the rest of the list is here. */
  let isWhole = ids.length >= source.count;
  const whole = isWhole ? Promise.resolve() : new Promise((resolve) => (arrive = resolve));

  /** A new list whenever the rows or their order change. */
  const list = () => ids;
  const size = () => ids.length;
  const total = () => (isWhole ? ids.length : source.count);
  const lineCount = () => ids.length + (isWhole && canWrite ? 1 : 0);
  const idAt = (index) => (index === ids.length && index < lineCount() ? ENTRY : ids[index]);
  const between = (first, last) => ids.slice(Math.max(0, first), last + 1);

  function indexOf(id) {
    if (id === ENTRY) return lineCount() > ids.length ? ids.length : -1;
    indexes ??= new Map(ids.map((known, index) => [known, index]));
    return indexes.get(id) ?? -1;
  }

  const newIds = (count) => Array.from({ length: count }, () => --lastNew);
  const storedId = (id) => stored.get(id) ?? id;
  const localId = (id) => local.get(id) ?? id;

  function rememberStored(added) {
    // A list that came while the answer was lost has these rows twice.
    const twice = Object.values(added).filter((id) => indexOf(id) >= 0);
    if (twice.length) remove(twice);
    for (const [id, given] of Object.entries(added)) {
      stored.set(Number(id), given);
      local.set(given, Number(id));
    }
  }

  function set(list) {
    ids = list;
    indexes = null;
    redraw();
  }

  const equals = (storedIds) => storedIds.length === ids.length && storedIds.every((id, index) => localId(id) === ids[index]);

  function replace(storedIds) {
    set(storedIds.map(localId));
    isWhole = true;
    arrive?.();
  }

  /** Below the row `after`, at the TOP, or at the end for null. */
  function insert(added, after) {
    const index = after === TOP ? 0 : indexOf(after) + 1 || ids.length;
    set([...ids.slice(0, index), ...added, ...ids.slice(index)]);
  }

  /** Where these rows stand, for `putBack`. */
  function placesOf(some) {
    const wanted = new Set(some);
    return ids.flatMap((id, index) => (wanted.has(id) ? [[index, id]] : []));
  }

  /** Returns where the rows stood. */
  function remove(gone) {
    const [leaving, places] = [new Set(gone), placesOf(gone)];
    set(ids.filter((id) => !leaving.has(id)));
    return places;
  }

  function putBack(places) {
    const list = [];
    let next = 0;
    for (const [index, id] of places.filter(([, id]) => indexOf(id) < 0)) {
      while (list.length < index && next < ids.length) list.push(ids[next++]);
      list.push(id);
    }
    set(list.concat(ids.slice(next)));
  }

  return {
    whole, list, size, total, lineCount, idAt, between, indexOf, newIds, storedId, localId, rememberStored, equals, replace, insert, placesOf, remove, putBack, ENTRY, TOP,
    get isWhole() { return isWhole; },
  };
}
