"""The manual's links lead somewhere, and it names every command and public Python name."""

import re
from urllib.parse import unquote, urlsplit

import pytest
from django.core.management import get_commands

import scoring
from tests.serving import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    for link in re.findall(r"""(?:\]\(|\b(?:src|srcset|href)=")([^\s)"]+)""", text):
        parts = urlsplit(link)
        target = page.parent / unquote(parts.path) if parts.path else page
        if not parts.scheme and not (target.exists() and (not parts.fragment or parts.fragment in anchors(target))):
            yield link


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_relative_link_and_anchor_resolves(page):
    assert list(broken_links(page)) == []


def test_a_missing_file_or_heading_is_noticed(tmp_path):
    page = tmp_path / "a.md"
    page.write_text('# How sure?\n[a](#how-sure) [b](a.md#gone) ![c](c.png) <img src="d.png"> `[e](f)`\n')

    assert list(broken_links(page)) == ["a.md#gone", "c.png", "d.png"]


def test_every_command_of_ours_is_listed():
    ours = {name for name, app in get_commands().items() if app in ("fmea_site", "risk", "scoring")}

    assert set(re.findall(r"^\| `fmea (\w+)", prose(ROOT / "docs/command-line.md"), re.MULTILINE)) >= ours | {"score"}


def test_the_public_names_are_exactly_those_that_scoring_exports():
    section = prose(ROOT / "docs/library.md").partition("## Public names")[2]
    first_column = "".join(re.findall(r"^\|[^|]+", section, re.MULTILINE))

    assert sorted(re.findall(r"`(\w+)`", first_column)) == sorted(scoring.__all__)
