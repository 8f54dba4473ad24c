"""The picture of a failure, on its page and in the PDF."""

import random
from itertools import combinations
from xml.etree import ElementTree

import pytest

from risk.columns import FAILURE_LINKS
from risk.documents.snapshot import Snapshot
from risk.exports.report import net as in_report
from risk.models import Failure
from risk.ratings.services import ratings
from risk.revisions.services import revisions
from risk.rows.queries import nets
from risk.rows.services import rows
from risk.structure.queries import neighbourhood, picture, wrapping
from risk.structure.queries.neighbourhood import Place
from risk.structure.queries.standings import Standing
from risk.structure.services import failures
from scoring.cognitive_map import CognitiveMap
from tests.exports.test_report import pdf_of, words
from tests.structure import pump
from tests.support import MARKUP, fresh, page_client, url, work

SVG = "{http://www.w3.org/2000/svg}"


def texts_of(svg):
    return [one.text for one in ElementTree.fromstring(svg).iter(f"{SVG}text") if one.text]


def test_effects_stand_left_of_the_failure_and_causes_right_with_severity_and_class(cast, project):
    net = pump.build(cast.owner)

    svg = page_client(cast.viewer).get(url("failure", project, net.leaks)).context["picture"]

    assert [(one.get("data-level"), one.get("aria-label")) for one in ElementTree.fromstring(svg).iter(f"{SVG}a")] == [
        ("-2", "F1 Engine seizes. Severity 9. Class H"),
        ("-1", "F2 Pump loses oil. Pump. Severity 9. Class H"),
        ("0", "F3 Seal leaks. Seal. Severity 5. Class L"),
        ("1", "F4 Lip is worn. Lip. Severity 5. Class L"),
    ]
    assert "0.6" in texts_of(svg)


def test_the_pdf_has_the_pages_picture_and_a_revision_its_own(cast, project):
    net = pump.build(cast.owner)
    frozen = revisions.freeze(cast.owner, {"label": "A"})
    failures.update(cast.owner, net.worn.pk, {"text": f"{MARKUP} & \x0b ]]>"})
    work()

    [_heading, _lead, _first, second] = in_report.pictures(Snapshot.of(fresh(cast.viewer)))
    on_page = page_client(cast.viewer).get(url("failure", project, net.leaks))

    assert texts_of(second["parts"][1]["svg"]) == texts_of(on_page.context["picture"])
    assert MARKUP not in on_page.text
    assert "F4 S 5 L" in words(pdf_of(cast.owner, system_fonts=False))
    assert "Lip Lip is worn F4" in words(pdf_of(cast.owner, frozen))


@pytest.mark.parametrize("seed", range(3))
def test_a_page_from_a_part_of_the_net_is_the_one_from_the_whole(pages, cast, project, monkeypatch, seed):
    draw, made = random.Random(seed), failures.create(cast.owner, [{"text": f"Failure {n}"} for n in range(90)])
    chains = (sorted(draw.sample(made, 3), key=lambda one: one.pk + draw.gauss(0, 3)) for _ in range(70 + 30 * seed))
    entries = [dict(zip(FAILURE_LINKS.values(), chain, strict=True), cause_strength=draw.random()) for chain in chains]
    added = rows.create(cast.owner, entries)
    ratings.record(cast.owner, [ratings.Entry(row.pk, {"severity": draw.randint(1, 10)}) for row in added])
    work()

    def seen():
        shown = [pages.get(one.get_absolute_url()).context for one in made[::15]]
        offers = [[one.offer and (one.offer.severity, one.offer.origin) for one in page["row_lines"]] for page in shown]
        return offers, [(page["picture"], page["traces"], page["link_lines"], len(page["loop"])) for page in shown]

    in_part = seen()
    monkeypatch.setattr(nets, "MOST_QUERIES_OF_A_PART", 0)

    assert seen() == in_part
    assert any(map(any, in_part[0]))


def test_a_crowded_level_shows_the_strongest_and_counts_the_rest():
    shown = neighbourhood.around(CognitiveMap([(cause, 0, cause / 20) for cause in range(1, 21)]), 0)

    assert [place.failure for place in shown.places] == [0, *range(20, 12, -1)]
    assert shown.more[Place(0, 0)] == (0, 12)


def test_a_failure_in_a_loop_stands_on_both_sides():
    shown = neighbourhood.around(CognitiveMap([(1, 2, 0.5), (2, 1, 0.9)]), 1)

    assert shown.links == {(Place(0, 1), Place(-1, 2)): 0.5, (Place(1, 2), Place(0, 1)): 0.9}


@pytest.mark.parametrize("seed", range(15))
def test_no_box_covers_another_or_leaves_the_picture(seed):
    draw, nodes = random.Random(seed), range(1, 10 + 5 * seed)
    shown = neighbourhood.around(
        CognitiveMap((*draw.sample(nodes, 2), draw.random()) for _ in range(3 * len(nodes))), 1
    )
    named = {pk: Failure(pk=pk, project_id=1, number=pk, text="Leaks") for pk in nodes}

    drawn = picture.drawn(shown, named, dict.fromkeys(nodes, Standing()))

    boxes = ElementTree.fromstring(drawn.svg).findall(f"{SVG}g")
    corners = [tuple(map(int, box.get("transform")[10:-1].split())) for box in boxes]
    assert len(corners) == len(shown.places) > 1
    assert all(0 < x <= drawn.width - picture.WIDTH and 0 < y <= drawn.height - picture.HEIGHT for x, y in corners)
    assert all(x != other or abs(y - below) > picture.HEIGHT for (x, y), (other, below) in combinations(corners, 2))


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("Seal leaks\nat the lip", ["Seal leaks at", "the lip"]),
        ("密封件在唇部泄漏润滑油并污染地面", ["密封件在唇部", "泄漏润滑油…"]),
        ("W" * 10_000, ["WWWWWWW", "WWWWWW…"]),
    ],
    ids=["words", "chinese", "one long word"],
)
def test_a_text_is_broken_to_fit_its_box(text, lines):
    assert wrapping.lines(text, 7, 2) == lines
