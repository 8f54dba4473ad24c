"""The name of this release, for the files that it writes."""

from importlib.metadata import PackageNotFoundError, version


def name() -> str:
    try:
        return f"Kite FMEA {version('kite-fmea')}"
    except PackageNotFoundError:  # A checkout that is run without being installed.
        return "Kite FMEA"
