"""How far a database has been migrated."""

from django.db import connections
from django.db.migrations.executor import MigrationExecutor

Migration = tuple[str, str]


def applied(alias: str) -> set[Migration]:
    return set(MigrationExecutor(connections[alias]).loader.applied_migrations)


def is_behind(alias: str) -> bool:
    executor = MigrationExecutor(connections[alias])
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def is_from_a_later_release(alias: str) -> bool:
    loader = MigrationExecutor(connections[alias]).loader
    known = {*loader.disk_migrations, *(old for new in loader.replacements.values() for old in new.replaces)}
    return any(app in ("risk", "scoring") for app, _name in set(loader.applied_migrations) - known)
