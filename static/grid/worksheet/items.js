// The items of the tree's open branches, and the one that the grid is filtered by, fetched once something needs them.

export const NO_ITEM = 0;
const AT_FIRST = 200;

export function createItems({ source, redraw, filters }) {
  let items = new Map();
  let children = new Map();
  let atTop = 0;
  let text = "";
  let loading = null;
  let isOwed = false;
  /** The filter for which the items were last fetched. */
  let chosen = null;
  /** How many children to list, of the branches that the user has asked for. */
  const listed = new Map();

  /** Rises whenever the items differ. */
  let edition = 0;
  const get = (id) => items.get(id);
  /** Those that are listed, of `countIn` of them. */
  const childrenOf = (id) => children.get(id) ?? [];
  const countIn = (id) => (id === null ? atTop : items.get(id).inside);
  /** Its name, with the mark that tells it from an older twin. */
  const labelOf = (item) => item.path.slice(item.parent ? `${pathOf(item.parent)} › `.length : 0);
  const nameOf = (id) => (id === NO_ITEM ? gettext("none") : items.has(id) ? labelOf(items.get(id)) : id === chosen ? gettext("deleted") : "…");
  const pathOf = (id) => items.get(id)?.path ?? "";
  const filteredBy = () => Number(filters.valueOf("item"));

  async function fetchListed() {
    const asked = filteredBy();
    const { top, results: found } = await source.branches(listed, asked);
    const fetched = JSON.stringify([asked, top, found]);
    if (fetched === text) return;
    [text, chosen, atTop] = [fetched, asked, top];
    items = new Map(found.map((item) => [item.id, item]));
    children = new Map([null, ...items.keys()].map((id) => [id, []]));
    for (const item of found) children.get(item.parent)?.push(item);
    edition += 1;
    redraw();
  }

  async function keepUp() {
    while (isOwed) {
      isOwed = false;
      // The next news of a change tries again.
      await fetchListed().catch(() => {});
    }
    loading = null;
  }

  function load() {
    isOwed = true;
    return (loading ??= keepUp());
  }

  function list(parent, count = listed.get(parent) ?? AT_FIRST) {
    listed.set(parent, count);
    return load();
  }

  const listMore = (parent) => list(parent, 5 * (listed.get(parent) ?? AT_FIRST));

  /** The filter can also change by the browser's Back button. */
  let followed = filteredBy();
  function followFilter() {
    if (followed !== filteredBy() && (followed = filteredBy())) load();
  }

  return {
    get, childrenOf, countIn, labelOf, nameOf, pathOf, load, list, listMore, followFilter, NO_ITEM,
    get edition() { return edition; },
  };
}
