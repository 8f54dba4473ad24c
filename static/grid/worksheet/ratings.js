// Whose rating a typed value becomes, and what to say when the cell then shows something else.
// It is always the member's own, unless a facilitator has switched to entering the team's agreed ratings.
import { startFromShown } from "../../web/form-defaults.js";
import { counted, say } from "../wording.js";

export function createRatings({ setting, part, redraw, notes, rows, values, history }) {
  const [{ tell }, { ratingOf, rowName }, { perform }] = [notes, values, history];
  let agreedReason = "";

  const typedSource = () => (agreedReason ? "agreed" : "expert");

  function ratingCell(row, column, source, value, reason) {
    const rating = ratingOf(row, column);
    const reasons = source === "agreed" ? { reason, wasReason: rating.reason } : {};
    return { row, column: column.id, source, value, was: rating[source], top: setting.top, ...reasons };
  }

  /** The changes that typing `value` makes. Emptying a cell also removes an imported rating that would show through. */
  function typedCells(row, column, value) {
    const rating = ratingOf(row, column);
    const cells = [{ ...ratingCell(row, column, typedSource(), value, value ? agreedReason : undefined), ask: true }];
    const showsThrough = !value && !agreedReason && !rating.agreed && !rating.others;
    return showsThrough && setting.can_edit ? [...cells, ratingCell(row, column, "imported", "")] : cells;
  }

  /** What the editor starts with. Another's rating is never offered as one's own. */
  function startingText(row, column) {
    const rating = ratingOf(row, column);
    return rating[typedSource()] || (rating.counts === "imported" ? rating.imported : "");
  }

  /** What will become of a rating typed here. */
  function prospect(row, column) {
    const rating = ratingOf(row, column);
    if (agreedReason) return say(gettext("Saved as the team's agreed rating, which counts instead of the experts'. Reason: %(reason)s"), { reason: agreedReason });
    if (rating.agreed) return say(gettext("Saved as your own rating. The agreed %(agreed)s counts instead of it."), rating);
    const approval = rows.latest.require_approval ? ` ${gettext("It counts once it is approved.")}` : "";
    const pooled = ngettext("Saved as your own rating, and pooled with one other.", "Saved as your own rating, and pooled with %(count)s others.", rating.others);
    if (rating.others) return say(pooled, counted(rating.others)) + approval;
    if (rating.imported) return say(gettext("Saved as your own rating, which counts instead of the imported %(imported)s."), rating) + approval;
    return gettext("Saved as your own rating.") + approval;
  }

  /** Where the level in a cell comes from, in full. */
  function origin(row, column) {
    const rating = ratingOf(row, column);
    const pool = ngettext("Team level %(level)s, from one expert.", "Team level %(level)s, pooled from %(raters)s experts.", rating.raters);
    const sentences = [
      rating.counts === "agreed" && gettext("Agreed rating %(agreed)s: %(reason)s"),
      rating.counts === "pool" && rating.hidden && gettext("Hidden until you have given your own rating."),
      rating.counts === "pool" && !rating.hidden && rating.level && pool,
      rating.counts === "imported" && gettext("Imported rating %(imported)s."),
      rating.disagreement && gettext("The experts disagree."),
      rating.expert && (rating.waits ? gettext("Your rating %(expert)s awaits approval.") : gettext("Your rating: %(expert)s.")),
      rating.rejected && gettext("Your rating was rejected. The row's page says why."),
    ];
    return sentences.filter(Boolean).map((sentence) => say(sentence, rating)).join(" · ") || gettext("Not rated.");
  }

  function outcome({ row, column, value }) {
    const rating = { ...ratingOf(row, column), value };
    const cleared = agreedReason ? gettext("Only an agreed rating is cleared while you rate as agreed.") : gettext("Only your own rating can be cleared here.");
    if (!value) return `${cleared} ${origin(row, column)}`;
    if (rating.agreed) return say(gettext("Your %(value)s is saved, but the agreed %(agreed)s still counts."), rating);
    if (rating.waits) return say(gettext("Your %(value)s is saved, and counts once it is approved."), rating);
    const pooled = ngettext("Your %(value)s is pooled with one other rating. The cell shows the team level.", "Your %(value)s is pooled with %(others)s other ratings. The cell shows the team level.", rating.others);
    return say(pooled, rating);
  }

  /** After `typed` (a list of `{row, column, value}`) went in: speak up wherever it is not simply what counts. */
  function explain(typed) {
    const overruled = typed.filter(({ row, column, value }) => column.kind === "rating" && ratingOf(row, column).counts !== (value ? typedSource() : ""));
    if (!overruled.length) return;
    const given = overruled.filter(({ value }) => value);
    const action = setting.can_edit && given.length && { label: gettext("Make it the agreed rating…"), run: () => agree(given) };
    const [first] = overruled;
    const many = gettext("In %(count)s cells other ratings count as well as yours or instead, or yours awaits approval. They show the team level.");
    const message = overruled.length > 1 ? say(many, counted(overruled.length)) : `${rowName(first.row)}, ${first.column.label}: ${outcome(first)}`;
    tell(message, action || undefined);
  }

  /** Resolves to the reason, or to "" if the dialog is cancelled. */
  function askReason() {
    const dialog = part("agree");
    dialog.returnValue = "";
    startFromShown(dialog.querySelector("form"));
    dialog.showModal();
    dialog.querySelector("input").select();
    const answer = () => (dialog.returnValue ? dialog.querySelector("input").value.trim() : "");
    return new Promise((resolve) => dialog.addEventListener("close", () => resolve(answer()), { once: true }));
  }

  async function agree(typed) {
    // Made before the question, during which the agreed rating or the scales may change.
    const cells = typed.map(({ row, column, value }) => ratingCell(row, column, "agreed", value));
    const reason = await askReason();
    if (reason) perform({ cells: cells.map((cell) => ({ ...cell, reason })) });
  }

  part("source")?.addEventListener("change", async ({ target }) => {
    agreedReason = target.value === "agreed" ? await askReason() : "";
    target.value = typedSource();
    target.classList.toggle("is-set", Boolean(agreedReason));
    part("input").focus({ preventScroll: true });
    redraw();
  });

  return { ratingCell, typedCells, startingText, prospect, origin, explain };
}
