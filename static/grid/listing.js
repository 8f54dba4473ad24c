// @ts-check
// Fetching the list of rows that the view asks for.
// A plain list follows other people's changes by itself. A sorted or filtered one holds still, so that a
// row does not leave from under the cursor because it was just changed, and offers to refresh.
import { pause, Refusal } from "../web/http.js";

/** @import { Grid, List } from "./types.js" */

/** @typedef {"new" | "refresh" | "news"} Reason What a list is for: new filters, a refresh that was asked for, or news of a change. */

const URGENCY = [null, "news", "refresh", "new"];

/** @param {Grid} grid */
export function createListing({ source, rules, redraw, notes, order, rows, outbox, selection, geometry }) {
  const { scroller, sizeGrid, topOf } = geometry;
  /** @type {(() => boolean)[]} */
  const busyTests = [];
  /** @type {((answer: any) => void)[]} */
  const readers = [];
  /** @type {Reason | null} */
  let owed = null;
  let fetching = false;
  /** @type {(value?: unknown) => void} */
  let wake = () => {};
  // A list made while scores were behind is replaced unasked, unless the user has begun to work in it.
  let isProvisional = source.first.current === false;
  let isOutdated = false;

  /**
   * What the user asks for does not wait for a save that hangs.
   * @param {Reason} reason
   */
  const isBusy = (reason) => (outbox.isSaving() && (reason === "news" || !outbox.delay())) || busyTests.some((test) => test());

  /** @param {Reason} reason */
  function ask(reason) {
    if (URGENCY.indexOf(reason) > URGENCY.indexOf(owed)) owed = reason;
    if (reason !== "news") wake();
    redraw();
    if (!fetching) keepUp();
  }

  /** @type {(answer: List, reason: Reason) => void} */
  function adopt(answer, reason) {
    const { id: first, line } = selection.active();
    const down = topOf(line) - scroller.scrollTop;
    // A row with a refused cell stays in view, even if someone has deleted it.
    const faulty = reason === "news" ? order.placesOf(outbox.held.flatMap((step) => step.faults).map(({ cell }) => cell?.row)) : [];
    order.replace(answer.ids);
    order.putBack(faulty);
    outbox.showAgain();
    sizeGrid();
    isOutdated = false;
    isProvisional = answer.current === false;
    if (reason === "new") selection.select(0, selection.active().place);
    else if (reason === "refresh") selection.reveal();
    else if (scroller.scrollTop > 0 && order.indexOf(first) >= 0) scroller.scrollTop = topOf(order.indexOf(first)) - down;
  }

  /**
   * Returns whether the answer settled what was owed.
   * @type {(answer: List, reason: Reason) => boolean}
   */
  function take(answer, reason) {
    if (!order.isWhole) adopt(answer, reason);
    else if (isBusy(reason) || answer.version < rows.savedVersion) return false;
    else if (reason !== "news") adopt(answer, reason);
    else if (order.equals(answer.ids)) isOutdated = false;
    else if ((rules.view.isFiltered() || rules.view.isSorted()) && order.size() && !(isProvisional && !rows.savedVersion)) isOutdated = true;
    else adopt(answer, reason);
    return true;
  }

  async function keepUp() {
    fetching = true;
    while (owed) {
      while (order.isWhole && isBusy(owed)) await pause(100);
      /** @type {Reason} */
      const reason = owed;
      const [asked, began] = [rules.view.asQuery(), performance.now()];
      if (reason === "news") owed = null;
      let isSettled = false;
      try {
        const answer = await source.order(asked);
        for (const reader of readers) reader(answer);
        isSettled = asked === rules.view.asQuery() && take(answer, reason);
      } catch (refusal) {
        isSettled = refusal instanceof Refusal && refusal.status >= 400 && refusal.status < 500;
        if (reason !== "news" && refusal instanceof Error) notes.tell(refusal.message);
      }
      if (!isSettled) owed ??= reason;
      else if (reason !== "news" && owed === reason) owed = null;
      redraw();
      // A long list is asked for less often, so that following changes takes a small share of the server's time.
      const rest = owed && owed !== "news" ? (asked === rules.view.asQuery() ? 500 : 0) : Math.max(500, 8 * (performance.now() - began));
      await new Promise((resolve) => {
        wake = resolve;
        pause(rest).then(resolve);
      });
    }
    fetching = false;
  }

  return {
    ask,
    isFetching: () => owed === "new",
    /**
     * The list is not replaced while one of these tests holds.
     * @param {() => boolean} test
     */
    holdIf: (test) => busyTests.push(test),
    /** @param {(answer: any) => void} reader */
    onArrival: (reader) => readers.push(reader),
    get isOutdated() {
      return isOutdated;
    },
  };
}
