// The project's items, fetched once something needs them.

export const NO_ITEM = 0;

export function createItems({ source, redraw }) {
  let items = new Map();
  let children = new Map();
  let text = "";
  let loading = null;
  let isOwed = false;

  /** Rises whenever the items differ. */
  let edition = 0;
  const get = (id) => items.get(id);
  const childrenOf = (id) => children.get(id) ?? [];
  /** Its name, with the mark that tells it from an older twin. */
  const labelOf = (item) => item.path.slice(item.parent ? `${pathOf(item.parent)} › `.length : 0);
  const nameOf = (id) => (id === NO_ITEM ? gettext("none") : items.has(id) ? labelOf(items.get(id)) : edition ? gettext("deleted") : "…");

  /** The item and those above it, from the top. */
  const ancestry = (id) => (items.has(id) ? [...ancestry(items.get(id).parent), items.get(id)] : []);
  const pathOf = (id) => items.get(id)?.path ?? "";
  const inTreeOrder = (parent = null) => childrenOf(parent).flatMap((item) => [item, ...inTreeOrder(item.id)]);

  async function fetchAll() {
    const found = [];
    for (let page = 1, more = true; more; page += 1) {
      const answer = await source.items(page);
      found.push(...answer.results);
      more = Boolean(answer.next);
    }
    if (JSON.stringify(found) === text) return;
    text = JSON.stringify(found);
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
      await fetchAll().catch(() => {});
    }
    loading = null;
  }

  function load() {
    isOwed = true;
    return (loading ??= keepUp());
  }

  return {
    get, childrenOf, labelOf, nameOf, ancestry, pathOf, inTreeOrder, load, NO_ITEM,
    get edition() { return edition; },
  };
}
