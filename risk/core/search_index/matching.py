"""Asking the index."""

from collections.abc import Collection, Sequence
from typing import Any

from django.db import connection
from django.db.models.expressions import RawSQL

from risk.core.search_index import schema
from risk.core.search_index.schema import MARKS, TRIGRAMS, WORDS
from risk.models import id_lists

# Past this, listing the rows that wait costs more than the index saves.
MOST_WAITING = 20_000
# Reading so few rows' words is quicker than FTS5, whose answer has other projects' rows too.
FEW_ROWS = 2000


def rows_below(items: str) -> str:
    """A query for the rows of the items that this query gives, and of the items under them."""
    return (
        "SELECT project_id, id FROM risk_failuremode WHERE item_id IN "
        f"(WITH RECURSIVE found(id) AS ({items} UNION "
        "SELECT below.id FROM risk_item below JOIN found ON below.parent_id = found.id) SELECT id FROM found)"
    )


def waiting_rows(project_ids: Sequence[int]) -> set[int] | None:
    """Those for which the index cannot answer yet. None if it is of no use for these projects."""
    if not schema.is_installed():
        return None
    with connection.cursor() as cursor:
        of_projects, limit = f"project_id IN ({id_lists.select()})", f"LIMIT {MOST_WAITING + 1}"
        cursor.execute(
            f"SELECT row_id, item_id FROM {MARKS} WHERE {of_projects} {limit}", [id_lists.parameter(project_ids)]
        )
        marks = cursor.fetchall()
        rows, items = {row for row, _item in marks if row}, {item for _row, item in marks if item}
        if len(marks) > MOST_WAITING:
            return None
        if items:
            cursor.execute(f"{rows_below(id_lists.select())} {limit}", [id_lists.parameter(items)])
            rows.update(row for _project, row in cursor.fetchall())
    return rows if len(rows) <= MOST_WAITING else None


def rows_with(
    project_ids: Sequence[int], words: Sequence[str], *, without: Collection[int], plus: Collection[int]
) -> RawSQL:
    """A subquery for the rows that had all these folded words when they were indexed. Other projects' may be there."""
    sql, parameters = (_in_sqlite if connection.vendor == "sqlite" else _in_postgresql)(project_ids, words)
    if without:
        sql = f"SELECT row_id FROM ({sql}) indexed_rows WHERE row_id NOT IN ({id_lists.select()})"
        parameters.append(id_lists.parameter(without))
    if plus:
        sql = f"{sql} UNION ALL {id_lists.select()}"
        parameters.append(id_lists.parameter(plus))
    return RawSQL(sql, parameters)


def _in_postgresql(project_ids: Sequence[int], words: Sequence[str]) -> tuple[str, list[Any]]:
    """The planner takes the trigrams where they help."""
    patterns = [f"%{connection.ops.prep_for_like_query(word)}%" for word in words]
    sql = f"SELECT row_id FROM {WORDS} WHERE project_id = ANY(%s::bigint[]){' AND words LIKE %s' * len(words)}"
    return sql, [id_lists.parameter(project_ids), *patterns]


def _in_sqlite(project_ids: Sequence[int], words: Sequence[str]) -> tuple[str, list[Any]]:
    long, short = [word for word in words if len(word) >= 3], [word for word in words if len(word) < 3]
    span = _span(project_ids) if long and schema.uses_fts5() else None
    if span is None:
        sql = f"SELECT row_id FROM {WORDS} WHERE project_id IN ({id_lists.select()})"
        return sql + " AND instr(words, %s)" * len(words), [id_lists.parameter(project_ids), *words]
    phrases = " ".join('"{}"'.format(word.replace('"', '""')) for word in long)
    sql = f"SELECT rowid AS row_id FROM {TRIGRAMS} WHERE {TRIGRAMS} MATCH %s AND rowid BETWEEN %s AND %s"
    if short:
        sql = f"SELECT row_id FROM {WORDS} WHERE row_id IN ({sql}){' AND instr(words, %s)' * len(short)}"
    return sql, [phrases, *span, *short]


def _span(project_ids: Sequence[int]) -> tuple[int, int] | None:
    """The first and the last of these projects' indexed rows, if they are many."""
    of_each = f"(row_id) FROM {WORDS} WHERE project_id = value"
    many = f"SELECT 1 FROM {WORDS} WHERE project_id IN ({id_lists.select()}) LIMIT 1 OFFSET {FEW_ROWS}"
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT min((SELECT min{of_each})), max((SELECT max{of_each})) FROM json_each(%s) WHERE EXISTS ({many})",
            [id_lists.parameter(project_ids)] * 2,
        )
        first, last = cursor.fetchone()
    return None if first is None else (first, last)
