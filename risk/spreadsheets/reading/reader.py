"""Reading a file: load its sheets, and take the one that holds the FMEA."""

from dataclasses import replace

from risk.spreadsheets.reading import formats
from risk.spreadsheets.reading.cells import rating_cells
from risk.spreadsheets.reading.expert_sheets import join_sheets, rate_the_same
from risk.spreadsheets.reading.experts import names_expert
from risk.spreadsheets.reading.formats.encodings import ENCODINGS
from risk.spreadsheets.reading.notices import grouped
from risk.spreadsheets.reading.options import ReadOptions
from risk.spreadsheets.reading.result import Notice, Question, ReadError, SheetSummary, Worksheet
from risk.spreadsheets.reading.sheet import Sheet, excerpt
from risk.spreadsheets.reading.sheet_reader import Outcome, check_rows, read_sheet
from scoring.scales import FACTORS

_MOST_SHEETS = 200


def read_worksheet(data: bytes, filename: str = "", options: ReadOptions | None = None) -> Worksheet:
    """Read an xlsx, xlsm, xls, ods, CSV, TSV or Markdown file, or raise ReadError."""
    options = options or ReadOptions()
    return read_book(formats.load(data, filename, options), options)


def read_book(book: formats.Book, options: ReadOptions) -> Worksheet:
    scales = options.chosen_scales()
    if not 0 < len(book.sheets) <= _MOST_SHEETS:
        raise ReadError(
            f"The file has {len(book.sheets):,} sheets, and from 1 to {_MOST_SHEETS} can be read. "
            "Copy the worksheet alone into a new file."
        )
    blank = Worksheet(book.format, scales, encoding=book.encoding, delimiter=book.delimiter)
    ratings = rating_cells(scales)
    named = _named_sheet(book.sheets, options.sheet)
    unmapped = replace(options, columns={})
    only = book.sheets[0] if len(book.sheets) == 1 else named
    outcomes = [read_sheet(sheet, blank, ratings, options if sheet is only else unmapped) for sheet in book.sheets]
    chosen = book.sheets.index(only) if only else _best(book.sheets, outcomes)
    taken = [chosen] if only else _with_other_experts(book.sheets, outcomes, chosen)
    if options.columns and not only:
        for index in taken:
            outcomes[index] = read_sheet(book.sheets[index], blank, ratings, options)
    worksheet = outcomes[chosen].worksheet
    error = next(filter(None, (outcomes[index].error for index in taken)), None)
    worksheet.sheets_read = [book.sheets[index].name for index in taken if book.sheets[index].name]
    worksheet.sheets = [
        SheetSummary(each.worksheet.sheet, len(each.worksheet.rows), each.rated)
        for each in outcomes
        if each.worksheet.sheet
    ]
    if book.guessed_encoding:
        text = "The file is not valid UTF-8. Which encoding shows its text correctly?"
        worksheet.questions.append(Question("encoding", text, list(ENCODINGS.items()), assumed=book.encoding))
    if error and not only and book.sheets[chosen].problem:
        error = ReadError(f"{error} If the FMEA is on another sheet, choose that one.")
    if options.sheet and worksheet.sheets and not named:
        names = ", ".join(f'"{sheet.name}"' for sheet in book.sheets)
        error = ReadError(f'There is no sheet "{excerpt(options.sheet)}". Choose from {names}.')
    if error:
        worksheet.rows, worksheet.warnings = [], grouped(worksheet.warnings)
        raise ReadError(str(error), worksheet)
    if len(taken) > 1:
        join_sheets([outcomes[index].worksheet for index in taken])
        check_rows(book.sheets[chosen], worksheet)
    if not named:
        worksheet.warnings[:0] = _other_sheets(book.sheets, outcomes, taken)
    worksheet.warnings = grouped(worksheet.warnings)
    return worksheet


def _named_sheet(sheets: list[Sheet], name: str | None) -> Sheet | None:
    if not name:
        return None
    alike = [sheet for sheet in sheets if sheet.name.strip().casefold() == name.strip().casefold()]
    return next((sheet for sheet in alike if sheet.name == name), alike[0] if alike else None)


def _best(sheets: list[Sheet], outcomes: list[Outcome]) -> int:
    """Our own export's worksheet; else the most rated rows; else the most rows; else the refusal that says most.

    A sheet past a limit comes before all those. It may be the FMEA, so no other is taken for it unasked.
    """

    def merit(index: int) -> tuple[int, ...]:
        sheet, outcome = sheets[index], outcomes[index]
        roles = [column.role for column in outcome.worksheet.columns]
        return (
            bool(sheet.problem) and not sheet.hidden,
            "number" in roles and not sheet.hidden,
            bool(outcome.rated) and not sheet.hidden,
            bool(outcome.rated) and (len(set(FACTORS) & set(roles)) > 1 or "ratings" in roles),
            outcome.rated,
            not outcome.error,
            not outcome.is_legend,
            0 if outcome.rated else len(outcome.worksheet.rows),
            bool(sheet.problem),
            len(sheet.rows) if outcome.error and not outcome.rated else 0,
            sum(role not in ("extra", "ignore") for role in roles),
        )

    return max(range(len(sheets)), key=merit)


def _with_other_experts(sheets: list[Sheet], outcomes: list[Outcome], chosen: int) -> list[int]:
    """Only their names tell experts' sheets from those of two years or two plants, which must not be pooled."""
    experts = [
        index
        for index, (sheet, outcome) in enumerate(zip(sheets, outcomes, strict=True))
        if names_expert(sheet.name) and not sheet.hidden and not outcome.worksheet.experts
        if rate_the_same(outcome.worksheet, outcomes[chosen].worksheet)
    ]
    return [chosen, *(index for index in experts if index != chosen)] if chosen in experts else [chosen]


def _other_sheets(sheets: list[Sheet], outcomes: list[Outcome], taken: list[int]) -> list[Notice]:
    others = [outcome for index, outcome in enumerate(outcomes) if index not in taken and outcome.rated]
    notices = [Notice(str(sheet.error(sheet.problem))) for sheet in sheets if sheet.problem]
    if others:
        first = outcomes[taken[0]].worksheet
        read = f'"{first.sheet}" was' if len(taken) == 1 else "the experts' sheets were"
        listed = ", ".join(f'"{each.worksheet.sheet}" ({each.rated:,})' for each in others)
        message = f"Only {read} read. Other sheets with rated rows: {listed}."
        if not first.experts and any(rate_the_same(each.worksheet, first) for each in others):
            message += ' To pool sheets as experts\' ratings, start their names with "Expert".'
        notices.append(Notice(message))
    return notices
