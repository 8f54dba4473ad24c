"""The `fmea` command."""

import os
import sys

USAGE = """\
usage: fmea COMMAND [OPTIONS]

  serve            start Kite FMEA and print its address
  score FILE       rank a worksheet, with no database
  token USERNAME   print a new API token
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

    from django.conf import settings
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    os.environ["DJANGO_SETTINGS_MODULE"] = "fmea_site.settings"
    try:
        settings.INSTALLED_APPS  # noqa: B018 (loads the settings, so that a wrong one is reported before all else)
    except ImproperlyConfigured as error:
        print(f"fmea: {error}", file=sys.stderr)
        return 2
    execute_from_command_line(["fmea", *sys.argv[1:]])
    return 0
