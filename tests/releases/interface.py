"""What a program or a bookmark may rely on, other than the API's schema. Run as a module, it prints that as JSON.

An offer is something that the release takes or gives. A demand is something that a caller must supply.
"""

import inspect
import json
import os
import pkgutil
import re
from importlib import import_module

import django
from django.apps import apps
from django.core.management import get_commands, load_command_class
from django.urls import URLResolver, get_resolver

ENTRY_POINTS = ("fmea_site.cli:main", "fmea_site.wsgi:application", "fmea_site.celery:app")


def _parsers():
    from fmea_site import score_command

    yield "score", score_command._parser()
    for name, app in get_commands().items():
        if app == "fmea_site":
            yield name, load_command_class(app, name).create_parser("fmea", name)


def commands():
    for command, parser in _parsers():
        yield f"fmea {command}"
        places = [action for action in parser._actions if not action.option_strings]
        for action in parser._actions:
            for flag in action.option_strings or [f"argument {places.index(action) + 1}"]:
                name = f"fmea {command} {flag}"
                yield f"{name} takes {'nothing' if action.nargs == 0 else 'a value'}"
                yield from (f"{name} takes {choice}" for choice in action.choices or ())
                if action.required:
                    yield f"needed: {name}"


def _addresses(resolver, start="/"):
    for entry in resolver.url_patterns:
        # What an argument is called in the code is no part of the address.
        address = start + re.sub(r"(?<=\(\?P)<\w+>|:\w+(?=>)", "", str(entry.pattern))
        yield from _addresses(entry, address) if isinstance(entry, URLResolver) else [address]


def pages():
    return (f"page {address}" for address in _addresses(get_resolver()) if not address.startswith("/api/v1/"))


def background_work():
    from fmea_site.celery import app

    app.loader.import_default_modules()
    for name, task in app.tasks.items():
        if not name.startswith("celery."):
            yield f"task {name} goes to the queue {app.amqp.router.route({}, name)['queue'].name}"
            yield from _signature(f"task {name}", task.run)
    yield from (f"job {module.name}" for module in pkgutil.iter_modules(import_module("risk.jobs").__path__))


def _signature(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values(), start=1):
        yield f"{name} takes {parameter.name}"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name} takes {parameter.name} in place {place}"
        if parameter.default is parameter.empty:
            yield f"needed: {name} {parameter.name}"


def library():
    import scoring

    for name in scoring.__all__:
        value = getattr(scoring, name)
        yield f"scoring.{name}"
        if inspect.isfunction(value) or value is scoring.Settings:
            yield from _signature(f"scoring.{name}", value)
    yield from (f"scoring.METHODS holds {name}" for name in scoring.METHODS)


def installation():
    from fmea_site import environment

    yield from (f"setting {name}" for name in environment._asked_for)
    yield from (f"entry point {name}" for name in ENTRY_POINTS if pkgutil.resolve_name(name))
    for label in ("risk", "scoring"):
        for model in apps.get_app_config(label).get_models():
            # The history stores the model's name.
            yield f"model {model._meta.label} has the table {model._meta.db_table}"


def describe():
    return sorted({fact for part in (commands, pages, background_work, library, installation) for fact in part()})


def breaks(released, now):
    """Offers that are gone, and new demands on what was there already."""
    gone = [fact for fact in released if fact not in now and not fact.startswith("needed: ")]
    demands = [fact for fact in now if fact not in released and fact.startswith("needed: ")]
    return gone + [fact for fact in demands if any(old.startswith(_owner(fact)) for old in released)]


def _owner(demand):
    """The command, task or function that makes a demand."""
    words = demand.split()[1:]
    return " ".join(words[: 2 if words[0] in ("fmea", "task") else 1]) + " "


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    print(json.dumps(describe(), indent=0))
