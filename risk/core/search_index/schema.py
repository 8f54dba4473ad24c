"""The index's tables and triggers. They are made from today's columns, after the migrations."""

import logging
import sqlite3
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from functools import cache
from hashlib import sha256
from typing import Any

from django.db import DEFAULT_DB_ALIAS, DatabaseError, connection, transaction

from risk import columns
from risk.models.advisory_locks import AdvisoryLock

# Raise this when the tables or `fold` change: every row is then indexed again.
REVISION = 1
ROW_TEXTS = columns.ids(type="text", searchable=True)

WORDS, TRIGRAMS, MARKS = "kite_search_words", "kite_search_trigrams", "kite_search_marks"
_ROWS, _ITEMS = "risk_failuremode", "risk_item"
_WATCHED = {_ROWS: (*ROW_TEXTS, "extra", "item_id"), _ITEMS: ("name", "parent_id")}
_MARK = f"INSERT INTO {MARKS} (project_id, row_id, item_id)"
_FTS5 = "fts5(words, content='', columnsize=0, tokenize='trigram case_sensitive 1')"

logger = logging.getLogger(__name__)


@cache
def sqlite_has_trigrams() -> bool:
    with closing(sqlite3.connect(":memory:")) as trial:
        try:
            trial.execute(f"CREATE VIRTUAL TABLE trial USING {_FTS5}")
        except sqlite3.OperationalError:
            return False
    return True


def uses_fts5() -> bool:
    return connection.vendor == "sqlite" and sqlite_has_trigrams()


def _triggers() -> dict[str, str]:
    """By name. The names say how the index was made, so one that was made otherwise is not taken for this."""
    recipe = sha256(repr((REVISION, _WATCHED, unicodedata.unidata_version, uses_fts5())).encode()).hexdigest()[:12]
    changed = {table: f"UPDATE OF {', '.join(map(connection.ops.quote_name, of))}" for table, of in _WATCHED.items()}
    events = [
        (f"INSERT ON {_ROWS}", "VALUES (NEW.project_id, NEW.id, NULL)"),
        (f"DELETE ON {_ROWS}", "VALUES (OLD.project_id, OLD.id, NULL)"),
        (f"{changed[_ROWS]} ON {_ROWS}", "VALUES (NEW.project_id, NEW.id, NULL)"),
        (f"{changed[_ITEMS]} ON {_ITEMS}", "VALUES (NEW.project_id, NULL, NEW.id)"),
    ]
    if connection.vendor == "sqlite":
        bodies = [f"CREATE TRIGGER {{0}} AFTER {event} BEGIN {_MARK} {marks}; END" for event, marks in events]
    else:
        # Once for a statement where that can be had, which is far cheaper for an import.
        whole, of_all = "TABLE AS touched FOR EACH STATEMENT", "SELECT project_id, id, NULL FROM touched"
        events = [
            (f"INSERT ON {_ROWS} REFERENCING NEW {whole}", of_all),
            (f"DELETE ON {_ROWS} REFERENCING OLD {whole}", of_all),
            (f"TRUNCATE ON {_ROWS}", f"SELECT project_id, row_id, NULL FROM {WORDS}"),
            *((f"{event} FOR EACH ROW", marks) for event, marks in events[2:]),
        ]
        bodies = [
            f"CREATE FUNCTION {{0}}() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN {_MARK} {marks}; RETURN NULL; END';"
            f"CREATE TRIGGER {{0}} AFTER {event} EXECUTE FUNCTION {{0}}()"
            for event, marks in events
        ]
    return {(name := f"kite_search_{recipe}_{index}"): body.format(name) for index, body in enumerate(bodies)}


_SQLITE_TRIGGERS = "SELECT name FROM sqlite_master WHERE type = 'trigger' AND name GLOB 'kite_search_*'"
_POSTGRESQL_TRIGGERS = (
    f"SELECT tgname FROM pg_trigger WHERE tgrelid IN (to_regclass('{_ROWS}'), to_regclass('{_ITEMS}')) "
    "AND tgname ~ '^kite_search_' AND tgenabled <> 'D'"
)


def is_installed() -> bool:
    """Asked before each use, since SQLite drops a table's triggers when a migration rebuilds it."""
    with connection.cursor() as cursor:
        cursor.execute(_SQLITE_TRIGGERS if connection.vendor == "sqlite" else _POSTGRESQL_TRIGGERS)
        return {name for (name,) in cursor.fetchall()} == _triggers().keys()


def lock() -> None:
    """One process at a time writes to the index, until its transaction ends. On SQLite that is so anyway."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [AdvisoryLock.INDEXING.value])


def install() -> None:
    """Start an empty index with every row marked, unless there is a sound one."""
    if connection.vendor == "sqlite" and is_installed():
        return  # Without waiting for the write lock.
    with transaction.atomic(), connection.cursor() as cursor:
        lock()
        if not is_installed():
            _remove(cursor)
            for statement in (*_tables(), *_triggers().values()):
                cursor.execute(statement)
            cursor.execute(f"{_MARK} SELECT project_id, id, NULL FROM {_ROWS}")
        if connection.vendor == "postgresql":
            _add_pg_trgm(cursor)


def _tables() -> Iterator[str]:
    is_sqlite = connection.vendor == "sqlite"
    key, counted = ("integer", "") if is_sqlite else ("bigint", "GENERATED ALWAYS AS IDENTITY")
    yield f"CREATE TABLE {WORDS} (row_id {key} PRIMARY KEY, project_id bigint NOT NULL, words text NOT NULL)"
    # Marks are only added, with no unique key, so that a write never waits for the indexing.
    yield f"CREATE TABLE {MARKS} (id {key} {counted} PRIMARY KEY, project_id bigint, row_id bigint, item_id bigint)"
    for table in (WORDS, MARKS):
        yield f"CREATE INDEX {table}_project ON {table} (project_id)"
    if uses_fts5():
        yield f"CREATE VIRTUAL TABLE {TRIGRAMS} USING {_FTS5}"


def _add_pg_trgm(cursor: Any) -> None:
    try:
        with transaction.atomic():
            cursor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            cursor.execute("SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'pg_trgm'")
            operators = f"{cursor.fetchone()[0]}.gin_trgm_ops"
            cursor.execute(f"CREATE INDEX IF NOT EXISTS {TRIGRAMS} ON {WORDS} USING gin (words {operators})")
    except DatabaseError as error:
        logger.warning("Searching large projects is slower without pg_trgm: %s", str(error).splitlines()[0])


def remove() -> None:
    with transaction.atomic(), connection.cursor() as cursor:
        lock()
        _remove(cursor)


def _remove(cursor: Any) -> None:
    if connection.vendor == "sqlite":
        remove_from_sqlite(connection.connection)
        return
    cursor.execute("SELECT proname FROM pg_proc WHERE proname ~ '^kite_search_' AND pg_function_is_visible(oid)")
    for (name,) in cursor.fetchall():
        cursor.execute(f"DROP FUNCTION {name} CASCADE")
    cursor.execute(f"DROP TABLE IF EXISTS {WORDS}, {MARKS}")


def remove_from_sqlite(database: sqlite3.Connection) -> None:
    for (name,) in database.execute(_SQLITE_TRIGGERS).fetchall():
        database.execute(f"DROP TRIGGER {name}")
    for table in (WORDS, MARKS):
        database.execute(f"DROP TABLE IF EXISTS {table}")
    # An SQLite without the tokenizer cannot drop what another has made. Nothing reads it then.
    with suppress(*(() if sqlite_has_trigrams() else (sqlite3.OperationalError,))):
        database.execute(f"DROP TABLE IF EXISTS {TRIGRAMS}")


def before_migrating(using: str, plan: Sequence[Any] = (), **signal: Any) -> None:
    """A trigger would keep a migration from changing the columns that it names."""
    if using == DEFAULT_DB_ALIAS and any(migration.app_label == "risk" for migration, _backwards in plan):
        remove()


def after_migrating(using: str, **signal: Any) -> None:
    if using == DEFAULT_DB_ALIAS and _has_todays_columns():
        install()


def _has_todays_columns() -> bool:
    with connection.cursor() as cursor:
        tables, describe = connection.introspection.table_names(cursor), connection.introspection.get_table_description
        return all(
            table in tables and {column.name for column in describe(cursor, table)}.issuperset(watched)
            for table, watched in _WATCHED.items()
        )
