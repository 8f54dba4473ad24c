// What a worksheet's cell says now, unsaved typing included, and whether this member may change it.
import { say } from "../wording.js";

export function blankStage() {
  const rating = () => ({ level: null, others: 0, expert: "", agreed: "", imported: "" });
  return { severity: rating(), occurrence: rating(), detection: rating(), scores: {} };
}

/** Three significant digits, as on every other page. */
export function figure(value, smallestInFull = 1e-6) {
  // Nudged past floating-point noise, so that a half is rounded up as in risk/core/rounding.py.
  const nudged = value * (1 + 1e-13);
  if (Math.abs(value - Math.round(value)) < 1e-9 * Math.abs(value) || Math.abs(value) >= 100 || !value) return nudged.toFixed(0);
  return Math.abs(value) < smallestInFull ? nudged.toExponential(2) : nudged.toPrecision(3);
}

export function createWorksheetValues({ setting, order, rows, outbox, values }) {
  const [{ unsavedCell }, { isTyped, textOf }] = [outbox, values];
  const UNRATED = blankStage();

  const stageOf = (row, column) => rows.get(row)?.[column.stage] ?? UNRATED;
  const isProposal = (row) => (row === order.ENTRY ? !setting.can_edit : rows.get(row)?.state === "proposed");

  /** A rating cell: the member's own (`expert`), the `agreed` and the `imported` text, and which of them `counts`. */
  function ratingOf(row, column) {
    const stage = stageOf(row, column);
    const rating = { ...stage[column.name], hidden: stage.hidden, reason: stage.agreed_reason };
    let status = stage.own_status;
    for (const source of ["expert", "agreed", "imported"]) {
      const typed = unsavedCell({ row, column: column.id, source });
      if (!typed) continue;
      Object.assign(rating, { [source]: typed.value, level: rating.others ? rating.level : null, reason: typed.reason ?? rating.reason });
      if (source === "expert") status = "submitted";
    }
    const waits = Boolean(rating.expert) && rows.latest.require_approval && status !== "approved";
    const ownCounts = Boolean(rating.expert) && !waits;
    const counts = rating.agreed ? "agreed" : rating.others ? "pool" : ownCounts ? "expert" : rating.imported ? "imported" : "";
    return { ...rating, waits, counts, rejected: status === "rejected", raters: rating.others + ownCounts };
  }

  /** The cell as text, for the clipboard and for filling. */
  function plainText(row, column) {
    const stage = stageOf(row, column);
    if (column.kind === "priority") return stage.risk_class ?? "";
    if (column.kind === "rank") return String(stage.priority_rank ?? "");
    if (column.kind === "actions") return (rows.get(row)?.actions ?? []).map((action) => action.description).join("\n");
    if (column.kind === "score") return String(Number(stage.scores[column.name]?.value?.toPrecision(6) ?? NaN)).replace("NaN", "");
    if (column.kind !== "rating") return textOf(row, column.id);
    const rating = ratingOf(row, column);
    return rating.counts === "pool" ? String(rating.level ?? "") : (rating[rating.counts] ?? rating.expert);
  }

  /** Why this member cannot type in the cell, or "" if they can. */
  function lockOf(row, column) {
    if (setting.archived) return gettext("This project is archived, and cannot be changed.");
    if (!setting.can_rate) return gettext("As a viewer you can read and copy. An owner can give you another role.");
    if (column.kind === "actions") return gettext("Actions are added on the row's own page.");
    if (!isTyped(column)) return say(gettext("%(column)s is worked out from the ratings."), { column: column.label });
    if (column.kind === "rating") return isProposal(row) ? gettext("A proposed row can be rated once a facilitator has accepted it.") : "";
    if (setting.can_edit || isOwnProposal(row)) return "";
    return gettext("As an expert you can rate this row, or propose another. A facilitator changes its text.");
  }

  const isOwnProposal = (row) => isProposal(row) && (row === order.ENTRY || rows.get(row).proposed_by === setting.member);

  /** Equal for the rows of one failure mode, by the server's own rule. A row with no name is a mode of its own. */
  const modeOf = (row) => (textOf(row, "name") ? JSON.stringify(setting.mode_columns.map((column) => textOf(row, column))) : `row ${row}`);

  /** Equal for the rows that share this column's cell: those of a mode, or those of its causes that have one effect. */
  function sharingKey(row, column) {
    if (setting.mode_columns.includes(column)) return `${column} ${modeOf(row)}`;
    const effect = ["effect", "severity"].includes(column) && textOf(row, "effect");
    return effect ? `${column} ${modeOf(row)} ${effect}` : `${column} row ${row}`;
  }

  /** Whether the row on this line is a further cause of the failure mode above it. */
  function continuesMode(line) {
    const [above, row] = [order.idAt(line - 1), order.idAt(line)];
    return Boolean(rows.get(above) && rows.get(row)) && isProposal(above) === isProposal(row) && modeOf(above) === modeOf(row);
  }

  /** Whether the cell is drawn as part of the one above it. */
  function isMerged(line, column) {
    if (!setting.mode_columns.includes(column.id) && column.id !== "effect") return false;
    return continuesMode(line) && sharingKey(order.idAt(line - 1), column.id) === sharingKey(order.idAt(line), column.id);
  }

  return { stageOf, isProposal, ratingOf, plainText, lockOf, isOwnProposal, sharingKey, continuesMode, isMerged };
}
