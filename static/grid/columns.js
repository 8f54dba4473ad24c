// The columns that this browser shows for this project, with their order and widths, and the height of a row.

// The shape of what is stored. Release 1.0.0 stored no number.
const LAYOUT = 2;
// Widths are in pixels at the usual size of text.
const NARROWEST = 40;
const WIDEST = 900;
export const TIGHTEST = 0.66;
// Enough of the next column to show that there are more.
const GLIMPSE = 12;
const EXTRA_SHOWN = 12;
const WIDTHS = { text: 140, number: 96 };

export function createColumns({ columns: given, storedAs, nameColumn, layout, redraw }) {
  const STORE = `kite.${storedAs.join(".")}`;
  const { choices: kept = {}, upgraded = (stored) => stored, keptInView = [], extraOrder = [] } = layout;
  const known = new Map(given.map((column) => [column.id, { shown: true, group: gettext("Columns"), choices: [], ...column }]));
  // No `lines` means rows as tall as their text.
  const defaults = () => ({ layout: LAYOUT, shown: {}, widths: {}, order: [], lines: 0, own: [] });
  let chosen = { ...defaults(), ...kept };
  let visible = null;
  let room = 0;
  let scale = 1;

  try {
    Object.assign(chosen, upgraded(JSON.parse(localStorage.getItem(STORE))));
  } catch {
    // Storage is switched off, and choices last as long as the page.
  }

  function changed() {
    visible = null;
    redraw();
  }

  function choose(choices) {
    Object.assign(chosen, choices);
    changed();
    try {
      localStorage.setItem(STORE, JSON.stringify(chosen));
    } catch {
      // As above.
    }
  }

  const choice = (name) => chosen[name];
  const byId = (id) => known.get(id);
  const isShown = (column) => chosen.shown[column.id] ?? column.shown;
  const show = (id, shown) => choose({ shown: { ...chosen.shown, [id]: shown } });
  const reset = () => choose({ ...defaults(), own: chosen.own });

  function resize(id, width) {
    choose({ widths: { ...chosen.widths, [id]: width && Math.round(Math.min(WIDEST, Math.max(NARROWEST, width / scale))) } });
  }

  function all() {
    const order = [...chosen.order];
    // A column that the stored order lacks goes after its neighbour on the form.
    given.forEach(({ id }, index) => order.includes(id) || order.splice(order.indexOf(given[index - 1]?.id) + 1, 0, id));
    // Extra columns are met in whatever order the rows come.
    order.push(...extraOrder.filter((id) => !order.includes(id)));
    const places = new Map(order.map((id, index) => [id, index]));
    const place = (column) => places.get(column.id) ?? places.size;
    return [...known.values()].sort((one, other) => place(one) - place(other));
  }

  /** Put a column where another is. */
  function move(id, otherId) {
    const order = all().map((column) => column.id);
    const to = order.indexOf(otherId);
    order.splice(to, 0, ...order.splice(order.indexOf(id), 1));
    choose({ order });
  }

  function showUnlessChosen(id, shown) {
    if (known.get(id).shown === shown) return;
    known.get(id).shown = shown;
    changed();
  }

  /** Learn, from their ids, which columns hold something: the extra ones, and those that are left out while empty. */
  function meet(ids) {
    for (const id of ids) {
      if (known.get(id)?.shownWhenUsed) showUnlessChosen(id, true);
      if (known.has(id) || !id.startsWith("extra.")) continue;
      const [header, shown] = [id.slice("extra.".length), known.size - given.length < EXTRA_SHOWN];
      known.set(id, { id, label: header, name: header, kind: "text", group: gettext("Your own"), choices: [], shown });
      changed();
    }
  }

  /** The server learns of a column with its first text. Until then only this browser has it. */
  function addOwn(header) {
    const id = `extra.${header}`;
    meet([id]);
    choose({ own: [...new Set([...chosen.own, id])] });
    show(id, true);
  }

  /** Text columns that nobody has sized share what is left of this width. */
  function fit(width, textScale) {
    if (width !== room || textScale !== scale) [room, scale, visible] = [width, textScale, null];
  }

  const usualWidth = (column) => (chosen.lines === 1 && column.oneLineWidth) || (column.width ?? WIDTHS[column.kind] ?? WIDTHS.text);

  /** Each with its `left` and `width`. */
  function shown() {
    if (visible) return visible;
    const list = all().filter(isShown);
    const grows = (column) => (column.grows ?? column.kind === "text") && !chosen.widths[column.id];
    visible = (list.length ? list : [known.get(nameColumn)]).map((column) => ({ ...column, width: Math.round(scale * (chosen.widths[column.id] || usualWidth(column))) }));
    const widthOf = (some) => some.reduce((sum, column) => sum + column.width, 0);
    const filling = (some) => 1 + (room - (some.length < visible.length ? GLIMPSE : 0) - widthOf(some)) / widthOf(some.filter(grows));
    // Where not everything fits, text gives way to keep more of the form in view.
    const upTo = (isLast) => visible.slice(0, visible.findLastIndex(isLast) + 1);
    const choices = [[visible, 0.9], ...keptInView.map(([isLast, tightest]) => [upTo(isLast), tightest])];
    const fitted = choices.find(([some, tightest]) => some.length && filling(some) >= tightest)?.[0] ?? visible;
    // Far from fitting, as on a phone, narrow columns would only make the rows tall.
    const stretch = filling(choices.at(-1)[0]) < TIGHTEST * 0.8 ? Math.max(1, filling(fitted)) : Math.max(TIGHTEST, filling(fitted));
    let left = 0;
    for (const column of visible) {
      if (grows(column) && fitted.includes(column)) column.width = Math.floor(column.width * stretch);
      column.left = left;
      left += column.width;
    }
    return visible;
  }

  meet(chosen.own);

  return { choose, choice, byId, isShown, show, reset, resize, all, move, showUnlessChosen, meet, addOwn, fit, shown };
}
