"""A backup is an SQLite database, whatever the installation runs on. So a later release opens it by migrating it."""

import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import islice
from pathlib import Path

from django.apps import apps as current_apps
from django.apps.registry import Apps
from django.conf import settings
from django.core.cache import cache
from django.core.management import CommandError, call_command
from django.core.management.color import no_style
from django.db import DEFAULT_DB_ALIAS, connection, connections, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone
from redis import RedisError

from fmea_site import schema_state
from risk.models import Project

_BATCH = 500


def dated_path(reason: str = "backup") -> Path:
    folder = settings.DATA_DIR / "backups"
    folder.mkdir(exist_ok=True)
    return Path(folder / f"{reason}-{timezone.now():%Y%m%d-%H%M%S-%f}.sqlite3")


def back_up(path: Path) -> Path:
    """One consistent moment of the database. The file appears only once it is whole."""
    if path.exists():
        raise CommandError(f"{path} exists already. Name a new file.")
    if not schema_state.applied(DEFAULT_DB_ALIAS):
        raise CommandError("The database is empty. Check DATABASE_URL and FMEA_DATA_DIR.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, "draft")
            draft.touch(0o600)
            if connection.vendor == "sqlite":
                with connection.cursor() as cursor:
                    cursor.execute("VACUUM INTO %s", [str(draft)])
            else:
                _convert_to_sqlite(draft)
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            draft.replace(path)
    except OSError as error:
        raise CommandError(f"Cannot write {path}: {error.strerror}.") from error
    return path


def _convert_to_sqlite(path: Path) -> None:
    with _attached(path) as backup, transaction.atomic():
        with connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        if schema_state.is_from_a_later_release(DEFAULT_DB_ALIAS):
            raise CommandError("The database belongs to a later release of Kite FMEA. Back it up with that release.")
        # The database may be a release behind this program, as it is just before an upgrade.
        executor, applied = MigrationExecutor(connections[backup]), schema_state.applied(DEFAULT_DB_ALIAS)
        plan = executor.migration_plan(executor.loader.graph.leaf_nodes())
        state = executor.migrate([], [step for step in plan if (step[0].app_label, step[0].name) in applied])
        with transaction.atomic(backup):
            _copy(state.apps, DEFAULT_DB_ALIAS, backup)


@contextmanager
def opened(path: Path) -> Iterator[str]:
    """The alias of a checked copy of the backup, migrated to this release."""
    if not path.is_file():
        raise CommandError(f"There is no file {path}.")
    with tempfile.TemporaryDirectory(dir=settings.DATA_DIR) as folder:
        copy = Path(folder, "copy")
        try:
            with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as original:
                original.execute("VACUUM INTO ?", [str(copy)])
                sound = original.execute("PRAGMA quick_check").fetchone() == ("ok",)
                ours = original.execute("SELECT 1 FROM django_migrations WHERE app = 'risk'").fetchone()
        except sqlite3.DatabaseError as error:
            raise CommandError(f"{path} is damaged, or is not a backup of Kite FMEA: {error}.") from error
        if not (sound and ours):
            raise CommandError(f"{path} is damaged, or is not a backup of Kite FMEA.")
        with _attached(copy) as backup:
            if schema_state.is_from_a_later_release(backup):
                raise CommandError(f"{path} was made by a later release of Kite FMEA. Install that release.")
            call_command("migrate", database=backup, interactive=False, verbosity=0)
            yield backup


def restore(backup: str) -> None:
    """In one transaction, so a running server sees the old data or the new, and never a mixture."""
    with transaction.atomic():
        if connection.vendor == "postgresql":
            # Every write takes this table first. Doing the same waits for them instead of deadlocking.
            with connection.cursor() as cursor:
                cursor.execute(f"LOCK TABLE {Project._meta.db_table}")
        _copy(current_apps, backup, DEFAULT_DB_ALIAS)
    with suppress(RedisError):
        cache.clear()


@contextmanager
def _attached(path: Path) -> Iterator[str]:
    alias, own = "backup", {"ENGINE": "django.db.backends.sqlite3", "NAME": path}
    connections.settings[alias] = connections.configure_settings({DEFAULT_DB_ALIAS: own})[DEFAULT_DB_ALIAS]
    try:
        yield alias
    finally:
        connections[alias].close()
        del connections[alias], connections.settings[alias]


def _copy(apps: Apps, source: str, target: str) -> None:
    """Replace every table of the target. Foreign keys are checked at the end of the transaction."""
    tables = [model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy]
    operations = connections[target].ops
    with connections[target].cursor() as cursor:
        for statement in operations.sql_flush(no_style(), [model._meta.db_table for model in tables]):
            cursor.execute(statement)
        for model in tables:
            _copy_table(model, source, target)
        for statement in operations.sequence_reset_sql(no_style(), tables):
            cursor.execute(statement)


def _copy_table(model: type[models.Model], source: str, target: str) -> None:
    # Plain SQL, because saving models would stamp their dates anew.
    database, fields = connections[target], model._meta.concrete_fields
    table, *columns = map(database.ops.quote_name, [model._meta.db_table, *(str(field.column) for field in fields)])
    insert = f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join(['%s'] * len(columns))})"
    batch_size = 1 if any(isinstance(field, models.BinaryField) for field in fields) else _BATCH
    stored = model._base_manager.using(source).order_by().values_list(*(field.attname for field in fields))
    rows = (
        [field.get_db_prep_save(value, database) for field, value in zip(fields, row, strict=True)]
        for row in stored.iterator(batch_size)
    )
    with database.cursor() as cursor:
        while batch := list(islice(rows, batch_size)):
            cursor.executemany(insert, batch)
