"""The `fmea` command."""

import os
import sys

USAGE = """\
usage: fmea COMMAND [OPTIONS]

  serve            start Kite FMEA and print its address
  score FILE       rank a worksheet, with no database
  token USERNAME   print a new API token
  reset_link USER  print a link for choosing a new password
  sso_links        count, move or remove single sign-on links
  backup [FILE]    write the whole installation to one file
  restore FILE     fill the database from a backup
  import_project   start a project from a JSON export of any size
  worker           with Redis: compute scores and do long jobs
  scheduler        with Redis: send lost tasks again
  help             list every command, Django's own too

`fmea COMMAND --help` describes one."""


def main() -> int:
    command = sys.argv[1:2]
    if command in ([], ["-h"], ["--help"]):
        print(USAGE)
        return 0
    # Imports wait until the command is known: `score` needs no Django, and should start at once.
    if command == ["score"]:
        from fmea_site.score_command import main as score

        return score(sys.argv[2:])

    import sqlite3

    from django.conf import settings
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import OperationalError

    os.environ["DJANGO_SETTINGS_MODULE"] = "fmea_site.settings"
    try:
        settings.INSTALLED_APPS  # noqa: B018 (loads the settings, so that a wrong one is reported before all else)
    except ImproperlyConfigured as error:
        print(f"fmea: {error}", file=sys.stderr)
        return 2
    try:
        execute_from_command_line(["fmea", *sys.argv[1:]])
    except (OperationalError, OSError, sqlite3.Error) as error:
        from fmea_site import disk_watch

        if complaint := disk_watch.complaint_about(error):
            print(f"fmea: {complaint}", file=sys.stderr)
            return 2
        if not isinstance(error, OperationalError):
            raise
        print(f"fmea: The database says: {error}\nCheck DATABASE_URL, or FMEA_DATA_DIR for SQLite.", file=sys.stderr)
        return 2
    return 0
