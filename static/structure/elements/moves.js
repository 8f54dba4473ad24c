// @ts-check
// Moving elements, one move after another, and undoing that.
import { say } from "../../grid/wording.js";
import { createRecordDialog } from "../../rows/record-dialog.js";
import { deliver, request } from "../../web/http.js";
import { placeAfterStep, placeAt } from "./places.js";

/** @import { Commands, Page } from "./main.js" */
/** @import { Place, Step } from "./places.js" */

/** @param {Page} page */
export function createMoves({ items, tree, treeRoot, panel, chosenId, choose, reveal, byId, announce, tell }) {
  const openDialog = createRecordDialog(byId("move-dialog"), tell);
  /** @type {{id: number, origin: Place}[]} */
  const done = [];
  /** Of each element, its version after the last move made here. Anyone else's move since then stops an undo. */
  const versions = new Map();
  /** @type {Promise<unknown>} */
  let queue = Promise.resolve();

  /**
   * Each move starts from where the last one left the tree.
   * @param {() => Promise<unknown>} work
   */
  function inTurn(work) {
    const turn = queue.then(work).finally(() => byId("undo-move").setAttribute("aria-disabled", String(!done.length)));
    queue = turn.catch(() => items.load());
    return turn;
  }

  /** @type {(id: number, place: Place, version: number) => Promise<Place>} Gives where it stood. */
  async function send(id, place, version) {
    const { item, origin } = await deliver(`${items.address}${id}/move/`, { body: { ...place, version } }, announce);
    versions.set(id, item.version);
    panel.refresh();
    await items.list(item.parent);
    reveal();
    if (id === chosenId() && treeRoot.contains(document.activeElement)) tree.current().focus();
    const wording = item.parent ? gettext("“%(name)s” is now %(place)s of %(count)s inside “%(parent)s”.") : gettext("“%(name)s” is now %(place)s of %(count)s at the top.");
    const now = items.get(id)?.outline.split(".").at(-1);
    announce(say(now ? wording : gettext("“%(name)s” was moved."), { name: item.name, place: now, count: items.countIn(item.parent), parent: items.nameOf(item.parent) }));
    return origin;
  }

  /** @type {(item: {id: number, version: number}, place: Place) => Promise<void>} */
  async function move({ id, version }, place) {
    const origin = await send(id, place, version);
    if (versions.get(id) !== version) done.push({ id, origin });
  }

  /** @param {Step} step */
  function take(step, id = chosenId()) {
    return inTurn(async () => {
      const item = items.get(id);
      if (!item) return;
      const place = placeAfterStep(step, item, items.get(item.parent));
      const limits = {
        up: gettext("“%(name)s” is the first here already."),
        down: gettext("“%(name)s” is the last here already."),
        in: gettext("“%(name)s” has no element before it to go into."),
        out: gettext("“%(name)s” is at the top already."),
      };
      await (place ? move(item, place) : announce(say(limits[step], item)));
    });
  }

  async function undo() {
    const last = done.at(-1);
    if (!last) return announce(gettext("There is no move to undo."));
    if (!choose(last.id)) return;
    done.pop();
    await send(last.id, last.origin, versions.get(last.id));
  }

  function ask(item = items.get(chosenId())) {
    if (!item) return;
    openDialog({
      title: say(gettext("Move “%(name)s”"), item),
      record: { side: "into" },
      choices: { other: { find: (text) => items.find(text, item.id) } },
      send: (_changed, { side, other }) => inTurn(async () => move(item, placeAt(side, await request(`${items.address}${other}/`)))),
      unsaved: () => say(gettext("“%(name)s” was not moved."), item),
    });
  }

  return {
    /** @type {typeof move} */
    moveTo: async (item, place) => void (await inTurn(() => move(item, place))),
    /** @type {Commands} */
    commands: { up: () => take("up"), down: () => take("down"), in: () => take("in"), out: () => take("out"), move: () => ask(), undo: () => inTurn(undo) },
  };
}
