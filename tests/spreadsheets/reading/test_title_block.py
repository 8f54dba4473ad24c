from datetime import date

import pytest

from tests.spreadsheets.reading.files import HEADER, names, read, xlsx


def titles(*rows, merges=()):
    worksheet = read(xlsx([*rows, [], [*HEADER, *"PQRSTU"], ["Leak", 8, 3, 4]], merges=merges))
    assert names(worksheet) == ["Leak"]
    return worksheet.title_block


def test_the_aiag_vda_form():
    assert titles(
        ["Planning and preparation (step 1)"],
        ["Company Name:", "Pumpworks", "Subject:", "PX-2 pump"],
        ["Engineering Location:", "Plant 2", "DFMEA Start Date:", date(2025, 3, 19), "DFMEA ID Number:", "D-17"],
        ["Customer Name:", "Harbour", "DFMEA Revision Date:", "25-Sep-2025", "Design Responsibility:", "Design lead"],
        [
            "Model Year(s) / Program(s):",
            2027,
            "Cross-Functional Team:",
            "Design, Test",
            "Confidentiality Level:",
            "Own",
        ],
    ) == {
        "company": "Pumpworks",
        "subject": "PX-2 pump",
        "location": "Plant 2",
        "start_date": "2025-03-19",
        "fmea_number": "D-17",
        "customer": "Harbour",
        "revision_date": "25-Sep-2025",
        "responsible": "Design lead",
        "model_year": "2027",
        "team": "Design, Test",
        "confidentiality": "Own",
    }


def test_the_form_of_the_fourth_edition():
    assert titles(
        ["Item", "Channel", "Process Responsibility", "Body shop", "Prepared By", "Quality"],
        [
            "Model Year(s)/Vehicle(s)",
            "2027 van",
            "Key Date",
            None,
            "FMEA Date (Orig.)",
            "1 May 25",
            "(Rev.)",
            "2 May 25",
        ],
        ["Core Team", "Paint, Maintenance", "Page", 1],
    ) == {
        "subject": "Channel",
        "responsible": "Body shop",
        "prepared_by": "Quality",
        "model_year": "2027 van",
        "start_date": "1 May 25",
        "revision_date": "2 May 25",
        "team": "Paint, Maintenance",
    }


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("Plant location : Plant 2", {"location": "Plant 2"}),
        ("Key Date:- 2025-03-19", {"key_date": "2025-03-19"}),
        ("Core Team\nDesign\nService", {"team": "Design\nService"}),
        ("Core team: Design\nCustomer: Purchasing", {"team": "Design\nCustomer: Purchasing"}),
        ("Core Team Design, Service", {"team": "Design, Service"}),
        ("Model Year 2027", {"model_year": "2027"}),
        ("Model Year(s) ____2027____", {"model_year": "2027"}),
        ("Start date (dd/mm/yyyy): 19/03/2025", {"start_date": "19/03/2025"}),
        ("FMEA Date (Orig.) 3/19/25 (Rev.) 9/25/25", {"start_date": "3/19/25", "revision_date": "9/25/25"}),
        ("FMEA Date (Orig.): 3/19/25   (Rev.): 9/25/25", {"start_date": "3/19/25", "revision_date": "9/25/25"}),
        ("FMEA Date (Orig.) ______ (Rev.) ______", {}),
        ("Company: Pumpworks\nCustomer: Harbour", {"company": "Pumpworks", "customer": "Harbour"}),
        ("Subject: Pump\nSystem", {"subject": "Pump\nSystem"}),
        ("Vertraulichkeitsstufe: Intern", {"confidentiality": "Intern"}),
        ("修订日期：2025年3月19日", {"revision_date": "2025年3月19日"}),
        ("Core team\n核心小组", {}),
        ("Revision date: N/A", {}),
        ("System FMEA of pump 2", {}),
        ("Company name and address", {}),
    ],
)
def test_a_value_in_the_cell_of_its_label(cell, expected):
    assert titles([cell]) == expected


def test_values_below_their_labels():
    assert titles(
        ["Company", "Drawing", "Model year", "Confidentiality"],
        ["Pumpworks", "Z-100", 2027],
        ["Start date", "Revision date", "Core team"],
        [date(2025, 3, 19), None, "Design, Service"],
    ) == {"company": "Pumpworks", "model_year": "2027", "start_date": "2025-03-19", "team": "Design, Service"}


def test_a_value_below_a_label_that_stands_alone():
    assert titles(["Core team:"], ["Design, Service"]) == {"team": "Design, Service"}


def test_a_value_beside_a_wide_merged_label():
    assert titles(["Engineering location", *[None] * 6, "Plant 2"], merges=["A1:G1"]) == {"location": "Plant 2"}


@pytest.mark.parametrize(
    "rows",
    [
        [["Company:", None, "Start date:"], ["Customer:", None, "Revision date:"]],
        [["Core team:"], ["Drawing", "Z-100"]],
        [["Plant", None, "Drawing"], [None, None, "Customer"], [None, None, "Subject"]],
        [["Core team:"], [], ["Rate each cause"]],
        [["Version", "Date", "Author"], [1, "2025-03-19", "Design"], [2, "2025-09-25", "Quality"]],
    ],
)
def test_a_label_with_no_value_takes_nothing_from_its_neighbours(rows):
    assert titles(*rows) == {}


@pytest.mark.parametrize(
    ("label", "value", "key"),
    [
        ("Core team:", "Process owner, Design, Test", "team"),
        ("FMEA number:", "FMEA No 123", "fmea_number"),
        ("Prepared by:", "Design owner 2", "prepared_by"),
        ("Subject:", "Platform", "subject"),
    ],
)
def test_a_value_that_starts_like_a_label_stays_whole(label, value, key):
    assert titles([label, value, "Customer:", "Harbour"]) == {key: value, "customer": "Harbour"}


def test_a_label_without_a_colon_is_not_the_value_of_an_empty_one_with():
    assert titles(["Key date:", "Customer", "Harbour"], ["Subject:", "Prepared by"]) == {"customer": "Harbour"}


def test_a_value_past_an_empty_box_may_stand_above_whole_fields():
    rows = ["Customer:", None, "Harbour"], [None, None, "Prepared by: Quality"], [None, None, "Approved by: Plant"]

    assert titles(*rows)["customer"] == "Harbour"


def test_further_values_of_one_meaning_are_kept():
    found = titles(["Subsystem:", "Pump", "Project:", "Atlas"], ["Item:", "Pump", "Component:", "Seal"])

    assert found == {"subject": "Pump", "other_subject": "Atlas; Seal"}
