"""Each example recipe, against the same work done in plain Python."""

import csv
from ast import literal_eval
from collections import Counter, defaultdict

import pytest
from command import ROOT, example, json_lines, run, tables, values


def rows(path):
    with open(ROOT / "examples" / path, encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


def test_talks():
    found, talks = tables(*example("talks")), rows("talks/talks.csv")
    views, votes = defaultdict(list), Counter()
    for talk in talks:
        talk["votes"] = {rating["name"]: rating["count"] for rating in literal_eval(talk["ratings"])}
        votes.update(talk["votes"])
        for tag in literal_eval(talk["tags"]):
            views[tag].append(int(talk["views"]))
    sizes = [sum(len(literal_eval(talk[column])) for talk in talks) for column in ("ratings", "related_talks", "tags")]
    assert values(found["counts"]) == [[len(talks), *sizes]]
    top = sorted(talks, key=lambda talk: -int(talk["views"]))[:10]
    assert [row["comments_per_million"] for row in found["top_ten"]] == [
        round(1e6 * int(talk["comments"]) / int(talk["views"]), 1) for talk in top
    ]
    assert dict(values(found["views_by_tag"])) == {tag: int(sum(own) / len(own) + 0.5) for tag, own in views.items()}
    assert values(found["votes_by_rating"]) == [list(pair) for pair in votes.most_common()]
    assert [row["title"] for row in found["most_inspiring"]] == [
        talk["title"] for talk in sorted(talks, key=lambda talk: -talk["votes"]["Inspiring"])
    ]


def test_films():
    found, credits = tables(*example("films")), {row["id"]: row for row in rows("films/credits.csv")}
    for film, source in zip(found["films"], rows("films/films.csv"), strict=True):
        source |= credits[source["id"]]
        for column in ("genres", "production_companies", "production_countries", "spoken_languages", "cast"):
            assert film[column] == [item["name"] for item in literal_eval(source[column])]
        assert film["director"] == (
            ", ".join(item["name"] for item in literal_eval(source["crew"]) if item["job"] == "Director") or None
        )
        assert film["year"] == (int(source["release_date"][:4]) if source["release_date"] else None)
    assert [row["years"] for row in found["searches"]] == [
        literal_eval(row["years"] or "None") for row in rows("films/searches.csv")
    ]


def test_visas():
    found, visas = tables(*example("visas")), rows("visas/visas.csv")
    assert [row["FULL_TIME_POSITION"] for row in found["visas"]] == [
        {"Y": True, "N": False}.get(row["FULL_TIME_POSITION"]) for row in visas
    ]
    for row in visas:
        row["CITY"], row["STATE"] = row["WORKSITE"].rsplit(", ", 1)
    for table, column in {
        "state": "STATE",
        "city": "CITY",
        "status": "CASE_STATUS",
        "employer": "EMPLOYER_NAME",
        "job_title": "JOB_TITLE",
    }.items():
        assert dict(values(found[f"by_{table}"])) == Counter(row[column] for row in visas)


def test_voters_and_flights():
    found = tables(*example("voters"))
    lines = (ROOT / "examples/voters/voters.csv").read_text().replace('"', "").splitlines()
    names = [line.split(",", 2)[2] for line in lines if line[:1].isdigit() and line.count(",") > 1]
    names = [name for name in names if 1 <= len(name) <= 19 and "_" not in name]
    assert [row[2:7] for row in values(found["voters"])] == [
        [name, name.split()[0], name.split()[-1], " ".join(name.split()[:-1]), name[::-1]] for name in names
    ]
    for row in found["voters"]:
        assert (
            0 < row["value"] < 1 if row["TITLE"] == "Councilmember" else row["value"] == 2 * (row["TITLE"] == "Mayor")
        )
    assert values(found["names"]) == [[id, name] for id, name in enumerate(dict.fromkeys(names), 4)]

    minutes = [
        int(row["Actual elapsed time (Minutes)"]) for year in (2024, 2025) for row in rows(f"voters/flights_{year}.csv")
    ]
    run("convert", *example("voters"), "--to", "parquet", "--out", ".")
    query = "SELECT avg(`Actual elapsed time (Minutes)`) AS minutes FROM flights"
    reopened = json_lines(run("sql", query, "flights.parquet", "--to", "jsonl").out)
    assert reopened == found["average_duration"] == [{"minutes": pytest.approx(sum(minutes) / sum(map(bool, minutes)))}]


def test_dogs():
    found, folders = tables(*example("dogs")), (ROOT / "examples/dogs/valid_folders.txt").read_text().split()
    lines = (ROOT / "examples/dogs/annotations.tsv").read_text().splitlines()
    images = [line.split("\t") for line in lines if not line.startswith("#") and line.count("\t") >= 4]

    def share(image):
        boxes = [list(map(int, dog.split(",")[1:])) for dog in image[4:]]
        return sum((x2 - x1) * (y2 - y1) for x1, y1, x2, y2 in boxes) / int(image[2]) / int(image[3])

    assert [row["file"] for row in found["annotations"]] == [
        image[1] for image in images if image[0] in folders and share(image) > 0.6
    ]
    assert [row["folder"] for row in found["unknown_folders"]] == [
        image[0] for image in images if image[0] not in folders
    ]
