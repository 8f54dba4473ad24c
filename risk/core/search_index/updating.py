"""Indexing the rows that writes have marked."""

import math
import time
from collections.abc import Iterable
from typing import Any

from django.db import connection, transaction

from risk.core.search_index import matching, schema
from risk.core.search_index.schema import MARKS, ROW_TEXTS, TRIGRAMS, WORDS
from risk.models import FailureMode, Item, id_lists
from risk.models.folding import fold

# One step holds SQLite's write lock, for a few hundredths of a second.
STEP_MARKS = 500
STEP_CHARACTERS = 250_000
# A save that waits for that lock only tries now and then, and must find it free.
PAUSE_SECONDS = 0.03


def catch_up(seconds: float = math.inf) -> None:
    """Index until nothing is marked, or the time is up. Any number of processes may do so at once."""
    deadline = time.monotonic() + seconds
    if not (schema.is_installed() and _has_marks()):
        return
    while _step() and time.monotonic() < deadline:
        if connection.vendor == "sqlite":
            time.sleep(PAUSE_SECONDS)


def _has_marks() -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT min(id) FROM {MARKS}")
        return cursor.fetchone()[0] is not None


@transaction.atomic
def _step() -> bool:
    """Whether more is marked. Marks are read before their rows, so a write in between leaves one behind."""
    schema.lock()
    listed = id_lists.select()
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT id, row_id, item_id FROM {MARKS} ORDER BY id LIMIT {STEP_MARKS}")
        marks = cursor.fetchall()
        if items := {item for _mark, _row, item in marks if item}:
            below = matching.rows_below(listed)
            cursor.execute(f"INSERT INTO {MARKS} (project_id, row_id) {below}", [id_lists.parameter(items)])
        marked = {row for _mark, row, _item in marks if row}
        words, last = _words_of(marked)
        _store(cursor, [row for row in marked if row <= last], words)
        done = id_lists.parameter(mark for mark, row, _item in marks if not row or row <= last)
        cursor.execute(f"DELETE FROM {MARKS} WHERE id IN ({listed})", [done])
        if _has_marks():
            return True
        if connection.vendor == "postgresql" and len(marks) > 1:
            # Each search would read through all that GIN has only noted so far.
            cursor.execute("SELECT gin_clean_pending_list(to_regclass(%s))", [TRIGRAMS])
    return False


def _words_of(row_ids: Iterable[int]) -> tuple[list[tuple[int, int, str]], float]:
    """Each row's id, project and words, and the id up to which they were read."""
    rows = FailureMode.objects.filter(pk__in=id_lists.subquery(row_ids))
    paths = _names_above(set(rows.order_by().values_list("item", flat=True)))
    found, room = [], STEP_CHARACTERS
    fields = rows.order_by("pk").values_list("pk", "project", "item", "extra", *ROW_TEXTS)
    for pk, project, item, extra, *texts in fields.iterator(100):
        text = " ".join([paths.get(item, ""), *texts, *map(str, extra.values())])
        # No word that is looked for has a blank in it, so neither order nor repetition counts.
        found.append((pk, project, " ".join(dict.fromkeys(fold(text).replace("\0", " ").split()))))
        if (room := room - len(text)) < 0:
            return found, pk
    return found, math.inf


def _names_above(item_ids: set[int | None]) -> dict[int, str]:
    """Each item's name with those of the items above it."""
    known: dict[int, tuple[int | None, str]] = {}
    wanted = {item for item in item_ids if item}
    while wanted:
        found = Item.objects.filter(pk__in=wanted).values_list("pk", "parent", "name")
        level = {pk: (parent, name) for pk, parent, name in found}
        known |= level
        wanted = {parent for parent, _name in level.values() if parent and parent not in known}

    def names(item: int | None) -> str:
        path: dict[int, str] = {}
        while item in known and item not in path:
            path[item], item = known[item][1], known[item][0]
        return " ".join(path.values())

    return {item: names(item) for item in item_ids if item}


def _store(cursor: Any, replaced: list[int], words: list[tuple[int, int, str]]) -> None:
    of_rows, ids = f"FROM {WORDS} WHERE row_id IN ({id_lists.select()})", [id_lists.parameter(replaced)]
    if schema.uses_fts5():
        # FTS5 keeps no text of its own here, so it is told what to forget.
        cursor.execute(
            f"INSERT INTO {TRIGRAMS} ({TRIGRAMS}, rowid, words) SELECT 'delete', row_id, words {of_rows}", ids
        )
    cursor.execute(f"DELETE {of_rows}", ids)
    if connection.vendor == "sqlite":
        cursor.executemany(f"INSERT INTO {WORDS} VALUES (%s, %s, %s)", words)
    else:
        with cursor.copy(f"COPY {WORDS} FROM STDIN") as copy:
            for row in words:
                copy.write_row(row)
    if schema.uses_fts5():
        cursor.execute(f"INSERT INTO {TRIGRAMS} (rowid, words) SELECT row_id, words {of_rows}", ids)
