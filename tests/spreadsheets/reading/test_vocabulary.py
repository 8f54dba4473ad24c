from collections import defaultdict
from datetime import date

import pytest

from risk.spreadsheets.reading.vocabulary import fold, letter_sets, meaning
from risk.spreadsheets.reading.vocabulary.languages import languages
from tests.spreadsheets.reading.files import ratings, read, roles

ENGLISH, *OTHERS = languages()
OPTIONAL = {"endings", "ratings", "number"}


@pytest.mark.parametrize("language", OTHERS, ids=lambda language: language.code)
def test_a_language_has_every_concept(language):
    def shape(each):
        return {key: (len(groups), key in each.concepts) for key, groups in each.groups.items() if key not in OPTIONAL}

    assert shape(language) == shape(ENGLISH)
    assert all(fold(term) for key in language.groups for term in language.terms(key))
    assert language.terms("endings") or not any("-" in "".join(language.terms(key)) for key in language.groups)


def test_every_term_of_a_header_is_found():
    terms = [(key, term.replace("-", "")) for each in languages() for key in each.concepts for term in each.terms(key)]
    assert [(key, term) for key, term in terms if not meaning(term).has(key)] == []


@pytest.mark.parametrize("prefix", ["status_", "term_", "title_", "months"])
def test_no_word_of_a_cell_means_two_things(prefix):
    meanings = defaultdict(set)
    for language in languages():
        for key in (key for key in language.groups if key.startswith(prefix)):
            for place, group in enumerate(language.groups[key]):
                for term in group:
                    meanings[fold(term)].add((key, place))
    assert {term: keys for term, keys in meanings.items() if len(keys) > 1} == {}


def test_a_set_of_letters_has_one_for_each_factor():
    assert {len(letters) for letters in letter_sets()} == {3}


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("OLASILIK", "olasılık"),
        ("ŞİDDET", "siddet"),
        ("DZIAŁANIE", "dzialanie"),
        ("ＲＰＮ", "RPN"),
        ("故障ﾓｰﾄﾞ", "故障モード"),
        ("S\u0435v\u0435rity", "Severity"),
        ("\u041e", "O"),
        ("\u039f", "O"),
        ("Прич\u0438н\u0061", "Причина"),
        ("Серьёзность", "Серьезность"),
    ],
)
def test_spellings_of_one_word_are_alike(typed, plain):
    assert fold(typed) == fold(plain)


@pytest.mark.parametrize(
    ("letters", "factors"),
    [
        ("S,\u041e,D", "sod"),
        ("С,О,Д", "sod"),
        ("З,В,О", "sod"),
        ("О,Т,В", "dso"),
        ("R,Z,W", "osd"),
        ("P,Z,W", "osd"),
        ("W,Z,O", "osd"),
        ("Z,P,T", "sod"),
        ("O,Ş,S", "osd"),
        ("S,O,Ş", "dos"),
        ("O,Ş,K", "osd"),
        ("Ş,O,T", "sod"),
        ("Ｏ,Ｓ,Ｄ", "osd"),
        ("Ryzyko (R),Znaczenie (Z),W", "osd"),
    ],
)
def test_sets_of_letters_in_any_order(letters, factors):
    levels = ",".join({"s": "8", "o": "3", "d": "4"}[factor] for factor in factors)
    worksheet = read(f"Failure mode,{letters},RPN\nLeak,{levels},96")
    assert (ratings(worksheet), worksheet.warnings, worksheet.questions) == ([("8", "3", "4")], [], [])


def test_an_r_that_is_the_product_is_not_the_polish_occurrence():
    worksheet = read("Wada,R,P,Z,W\nWyciek,96,3,8,4\nRysa,84,2,6,7")
    assert roles(worksheet) == ["name", "rpn", "occurrence", "severity", "detection"]


@pytest.mark.parametrize(
    ("header", "status", "due"),
    [
        ("Отказ;S;O;D;Мероприятия;Статус;Срок", "Выполнено", "14 марта 2025"),
        ("Wada;S;O;D;Działania;Status;Termin", "Zakończone", "14 marca 2025"),
        ("Hata;S;O;D;Aksiyon;Durum;Termin", "TAMAMLANDI", "14 Mart 2025"),
        ("不具合;S;O;D;対策;状況;期限", "対策済み", "２０２５年３月１４日"),
        ("Kegagalan;S;O;D;Tindakan;Status;Batas waktu", "Sudah selesai", "14 Maret 2025"),
    ],
)
def test_statuses_and_dates_in_each_language(header, status, due):
    (action,) = read(f"{header}\nLeak;8;3;4;Reseal;{status};{due}").rows[0].actions
    assert (action.status, action.due) == ("done", date(2025, 3, 14))


@pytest.mark.parametrize(
    "labels",
    [
        "Заказчик:;Дата пересмотра:",
        "Klient:;Data aktualizacji:",
        "MÜŞTERİ:;Revizyon Tarihi:",
        "顧客名：;改訂日：",
        "Pelanggan:;Tanggal revisi:",
        "Cliente:;Data di revisione:",
    ],
)
def test_title_blocks_in_each_language(labels):
    customer, revised = labels.split(";")
    worksheet = read(f"{customer};Shipyard;{revised};2025-03-14\n\nFailure mode;S;O;D\nLeak;8;3;4")
    assert worksheet.title_block == {"customer": "Shipyard", "revision_date": "2025-03-14"}
