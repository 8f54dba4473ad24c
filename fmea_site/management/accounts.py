"""Finding the account that a command names."""

from django.core.management.base import CommandError
from django.db import connection

from risk.accounts.services import accounts
from risk.models import User


def account_named(username: str) -> User:
    if User._meta.db_table not in connection.introspection.table_names():
        raise CommandError("There is no database here yet. Run `fmea serve` first, or check FMEA_DATA_DIR.")
    if user := accounts.find_by_username(username):
        return user
    raise CommandError(f'There is no active account named "{username}". `fmea createsuperuser` makes one.')
