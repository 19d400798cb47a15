"""The step that matches similar names."""

import csv
import io
import itertools
import random

import pytest
from command import recipe, run, tables, write

KNOWN = [
    "Northwind Traders Corporation",
    "International Harbour Machines Corporation",
    "Fernhill Consulting LLP",
    "Fernhill & Touchard LLP",
    "Société Éolienne du Nord",
    "Lakeside Regatta 2012",
    "St. Mary's Hospital",
    "University of Westmark",
    "Bank of Aldoria N.A.",
    "JPWinter Chase & Co.",
    "Tomas Reyes",
    "Rocket Mark II",
]


def source(name, header, rows):
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    return write(name, text.getvalue())


def arguments(ours, known, **settings):
    files = [source("t.csv", ["id", "name"], enumerate(ours)), source("u.csv", ["id", "name"], enumerate(known))]
    step = {"step": "match", "table": "t", "other": "u", "on": [["name", "name"]], **settings}
    return [*files, "--header", 1, "--recipe", recipe(files, [step])]


def matched(ours, known=KNOWN, **settings):
    return [row["u_name"] for row in tables(*arguments(ours, known, **settings))["t"]]


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("NORTHWIND TRADERS CORP", 0),
        ("Nortwind Traders", 0),
        ("Intl Harbour Machines", 1),
        ("FERNHILL AND TOUCHARD", 3),
        ("societe eolienne du nord", 4),
        ("2012 Lakeside Regatta", 5),
        ("Saint Marys Hospital", 6),
        ("Univ. of Westmark", 7),
        ("JP WINTER CHASE", 9),
        ("Reyes, Tomas", 10),
    ],
)
def test_another_spelling_is_matched(name, place):
    assert matched([name]) == [KNOWN[place]]


@pytest.mark.parametrize(
    "name",
    [
        "Fernhill",
        "Lakeside Regatta 2016",
        "Rocket Mark III",
        "St. Luke's Hospital",
        "Bank of Borovia",
        "Ana Reyes",
        "?",
        "",
    ],
)
def test_what_is_not_clearly_meant_has_no_match(name):
    assert matched([name, "Tomas Reyes"]) == [None, "Tomas Reyes"]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("Dose 25 mg", "Dose 2.5 mg"),
        ("Dose 5.2 mg", "Dose 2.5 mg"),
        ("Freezer 18", "Freezer -18"),
        ("Bolt M20x6", "Bolt M6x20"),
        ("Lot 1-23", "Lot 12-3"),
        ("South Korea", "North Korea"),
    ],
)
def test_other_numbers_and_opposites_do_not_match(ours, theirs):
    assert matched([ours], [*KNOWN, theirs]) == [None]


@pytest.mark.parametrize(
    ("ours", "theirs"), [("Mark Johnson", "Mary Johnson"), ("C# Primer", "C++ Primer"), ("Grade A-", "Grade A+")]
)
def test_names_that_one_letter_tells_apart_are_never_sure(ours, theirs):
    args = arguments([ours], [*KNOWN, theirs])
    assert tables(*args)["t"][0]["u_name"] is None or "doubtful in 1 row" in run("inspect", *args).out


def test_a_number_may_be_written_another_way():
    assert matched(["Route 1,000", "dose 2.50 MG"], [*KNOWN, "Route 1000", "Dose 2.5 mg"]) == [
        "Route 1000",
        "Dose 2.5 mg",
    ]


def test_choices_overrule_and_a_stale_one_is_told():
    ours = ["Fernhill", "Nortwind Traders", "Reyes, Tomas"]
    choices = [["Fernhill", KNOWN[2]], ["Nortwind Traders", None], ["Reyes, Tomas", "gone"]]
    assert matched(ours, choices=choices) == [KNOWN[2], None, None]
    assert "without a match: gone." in run("inspect", *arguments(ours, KNOWN, choices=choices)).out


def test_a_name_that_is_listed_twice_adds_no_row_and_is_told():
    args = arguments(["tomas reyes"], [*KNOWN, "Tomas Reyes"])
    assert [row["u_id"] for row in tables(*args)["t"]] == [10]
    assert "has the name more than once" in run("inspect", *args).out


def test_generated_names_with_slips():
    draw = random.Random(5)
    syllables = [first + vowel + last for first, vowel, last in itertools.product("bdfgklmprstv", "aeiou", "lnrs")]
    words = ["".join(draw.sample(syllables, 3)).title() for _ in range(2500)]
    kinds = ["Holdings", "Systems", "Foods", "Partners"]
    names = sorted({f"{draw.choice(words)} {draw.choice(words)} {draw.choice(kinds)}" for _ in range(3000)})
    draw.shuffle(names)
    known, absent = names[:2500], names[2500:]

    def messy(name):
        place = draw.randrange(1, 8)
        first, *rest = name.split()
        return draw.choice([name.upper() + " INC", name[:place] + name[place + 1 :], " ".join([*rest, first])])

    found = matched([messy(name) for name in known[:500] + absent], known)
    right = sum(own == wanted for own, wanted in zip(found, known[:500], strict=False))
    assert right >= 490
    assert sum(own is not None for own in found) - right <= 25
