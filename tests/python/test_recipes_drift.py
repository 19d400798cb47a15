"""Recipes on files that drift: what was saved holds, or the difference is named and --strict fails."""

import copy
import csv
import datetime as dt
import json
import os
import random
import subprocess
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command import COMMAND, inspect, json_lines, run, tables, values, write

CASES = int(os.environ.get("UNSNARL_CASES", "100"))
SEED = int(os.environ.get("UNSNARL_SEED", "0"))
KINDS = ["integer", "grouped", "float", "boolean", "text", "date", "short date", "timestamp", "nested", "nested"]
LEAVES = {"integer": 7, "float": 2.5, "text": "elm", "boolean": True}


def some_shape(chance, depth=0):
    """A leaf's name, a list of one shape, or a dict of shapes."""
    roll = chance.uniform(0.5 if depth == 0 else 0, 1 if depth < 3 else 0.5)
    if roll < 0.5:
        return chance.choice([*LEAVES])
    if roll < 0.7:
        return [some_shape(chance, depth + 1)]
    return {key: some_shape(chance, depth + 1) for key in chance.sample(["sku", "qty", "tag", "a.b"], 2)}


def filled(shape):
    if isinstance(shape, str):
        return LEAVES[shape]
    return [filled(shape[0])] * 2 if isinstance(shape, list) else {key: filled(own) for key, own in shape.items()}


def drifted_shape(chance, shape):
    if isinstance(shape, str):
        return chance.choice([*(leaf for leaf in LEAVES if leaf != shape), [shape], {"sku": shape}])
    if isinstance(shape, list):
        return [drifted_shape(chance, shape[0])]
    key = chance.choice([*shape])
    others = {name: own for name, own in shape.items() if name != key}
    deeper = {**shape, key: drifted_shape(chance, shape[key])}
    return chance.choice([others or deeper, {**others, "code": shape[key]}, {**shape, "new": "text"}, deeper, deeper])


@dataclass
class Column:
    """How a column is written. It knows what each of its cells means."""

    name: str
    kind: str
    day_first: bool
    mark: str
    zoned: bool
    shape: object
    years: tuple = (2020, 2024)
    # Whether a cell shows the order of day and month, or the decimal mark.
    shows: bool = True
    odd: dict = field(default_factory=dict)

    def cell(self, chance, row):
        """The text of a cell, and its value as JSON has it."""
        if row in self.odd:
            return self.odd[row].cell(chance, 0)
        shows = self.shows and row == 0
        if self.kind in ("date", "short date", "timestamp"):
            month = chance.randint(1, 12)
            day = chance.randint(13, 28) if shows else chance.choice([day for day in range(1, 13) if day != month])
            date = dt.date(self.years[row % 2], month, day)
            order = "%d/%m/" if self.day_first else "%m/%d/"
            text = date.strftime(order + ("%y" if self.kind == "short date" else "%Y"))
            if self.kind != "timestamp":
                return text, str(date)
            return (
                (f"{text} 10:30 +01:00", f"{date}T09:30:00Z") if self.zoned else (f"{text} 10:30", f"{date}T10:30:00")
            )
        if self.kind == "float":
            text = f"{chance.randint(1, 99)}.{chance.randint(10, 99)}{'' if shows else chance.randint(1, 9)}"
            return text.replace(".", self.mark), float(text)
        if self.kind == "grouped":
            number = chance.randint(1_000_001, 9_999_999) if shows else chance.randint(1_001, 99_999)
            return f"{number:,}".replace(",", "," if self.mark == "." else "."), number
        if self.kind == "nested":
            return json.dumps(filled(self.shape)), filled(self.shape)
        truth, number, word = chance.random() < 0.5, chance.randint(2, 999), chance.choice(["ash", "elm", "oak"])
        return {
            "integer": (str(number), number),
            "boolean": (str(truth).lower(), truth),
            "yes or no": ("yes", True) if truth else ("no", False),
            "bit": (str(int(truth)), truth),
            "text": (word, word),
        }[self.kind]


def some_columns(chance):
    mark = chance.choice(".,")
    columns = []
    for name in chance.sample(["alpha", "bravo", "delta", "kilo", "lima", "tango"], chance.randint(2, 4)):
        column = Column(
            name, chance.choice(KINDS), chance.random() < 0.5, mark, chance.random() < 0.5, some_shape(chance)
        )
        if column.kind == "short date":
            column.years = chance.choice([(2020, 2024), (1930, 1955), (1975, 1999)])
        columns.append(column)
    return columns


def turned(column):
    """The column with the other order of day and month, and the other mark."""
    other = copy.deepcopy(column)
    other.day_first, other.mark, other.shows, other.odd = not column.day_first, ".,"[column.mark == "."], True, {}
    return other


def drift(chance, columns):
    """Changes the columns in one way. Returns the name of the one that it changed."""
    column = chance.choice(columns)
    name = column.name
    match chance.choice(["name", "case", "add", "drop", "order", "kind", "odd kind", *["own", "turn", "odd turn"] * 2]):
        case "name":
            column.name = "zulu"
        case "case":
            column.name = name.upper()
        case "add":
            columns.insert(chance.randrange(len(columns)), Column("zulu", "integer", True, ".", False, None))
            return "zulu"
        case "drop":
            columns.remove(column)
        case "order":
            columns.reverse()
        case "kind":
            column.kind = chance.choice([*KINDS, "yes or no", "bit"])
            column.shows = True
        case "odd kind":
            column.odd[2] = Column(name, chance.choice(["text", "integer", "boolean"]), True, ".", False, None)
        case "turn":
            columns[columns.index(column)] = turned(column)
        case "odd turn":
            column.odd[2] = turned(column)
        case "own":
            column.zoned, column.shape = not column.zoned, drifted_shape(chance, column.shape)
            if column.kind == "short date" and column.years == (1930, 1955):
                column.years = (1930, 1931)
    return name


def write_file(chance, name, columns, separator):
    """Returns the rows as they are meant, and as they are written."""
    cells = [{"id": (str(row), row)} | {own.name: own.cell(chance, row) for own in columns} for row in range(6)]
    with open(name, "w", newline="") as file:
        csv.writer(file, delimiter=separator).writerows(
            [cells[0], *([text for text, _ in row.values()] for row in cells)]
        )
    return [[{key: cell[side] for key, cell in row.items()} for row in cells] for side in (1, 0)]


def outline(value):
    """A value's type, with all that is nested in it."""
    if isinstance(value, dict):
        return {key: outline(own) for key, own in value.items()}
    if isinstance(value, list):
        return [outline(value[0])]
    if isinstance(value, str) and value[:2] in ("19", "20") and value[4:5] == "-":
        return "moment", len(value)
    return type(value)


def held_as(saved, value):
    """A value as the saved type holds it, or as a stack does whose other files have the saved outline."""
    if value is None:
        return None
    if isinstance(saved, list):
        return [held_as(saved[0], item) for item in value]
    if isinstance(saved, dict):
        return {key: held_as(own, value.get(key)) for key, own in saved.items()}
    if (saved, outline(value)) == (("moment", 19), ("moment", 10)):
        return f"{value}T00:00:00"
    return json.dumps(value) if saved is str and not isinstance(value, str) else value


def replay(*args):
    done = subprocess.run([COMMAND, "convert", *args, "--to", "jsonl"], capture_output=True, text=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    assert "panicked" not in done.stderr
    return done


@pytest.mark.parametrize("case", range(CASES))
def test_what_was_saved_holds_or_the_difference_is_named(case):
    chance = random.Random(f"{SEED} {case}")
    columns, separator = some_columns(chance), chance.choice(",;\t")
    flags = ["--keep-nested", *(["--stack", "jan"] if chance.random() < 0.25 else [])]
    is_stack = "--stack" in flags
    first, _ = write_file(chance, "jan.csv", columns, separator)
    read = json_lines(run("convert", "jan.csv", *flags, "--to", "jsonl", "--save-recipe", "r.json").out)
    assert [{key: row[key] for key in first[0]} for row in read] == first

    for column in columns:
        column.shows = chance.random() < 0.3
    steady = write_file(chance, "feb.csv", columns, separator)[0] if is_stack else []
    changed = drift(chance, columns) if chance.random() < 0.85 else None
    meant, written = write_file(chance, "mar.csv", columns, separator)
    files = [*["feb.csv"] * is_stack, "mar.csv", "--recipe", "r.json"]
    strict = replay(*files, "--strict")

    if strict.returncode == 1:
        # In a stack each file has its own mark, and without semicolons that is a point until a value shows otherwise.
        if is_stack and separator != ";" and "was read with a decimal comma" in strict.stderr:
            return
        assert changed, strict.stderr
        lenient = replay(*files)
        assert lenient.returncode == 0
        for said in strict.stderr, lenient.stderr:
            assert changed in said.lower() or (is_stack and "lacks this table" in said), said
        assert strict.stdout == ""
        return
    found = [{key: own for key, own in row.items() if key != "source_file"} for row in json_lines(strict.stdout)]
    assert len(found) == len(steady + meant)
    for row, wanted, texts in zip(found[len(steady) :], meant, written, strict=True):
        assert [*row] == [*first[0]]
        assert is_stack or outline(row) == outline(first[0])
        wanted, texts = ({key.lower(): own for key, own in cells.items()} for cells in (wanted, texts))
        for key, saved in outline(first[0]).items():
            assert row[key] == (texts[key] if saved is str else held_as(saved, wanted[key]))
    assert found[: len(steady)] == steady


def saved_from(text, *flags):
    run("inspect", write("jan.csv", text), *flags, "--save-recipe", "r.json")
    return ["--recipe", "r.json"]


def differences(*args):
    run("inspect", *args, "--strict", status=1)
    return [notice["message"] for notice in inspect(*args)["notices"] if notice["file"] is None]


def test_one_odd_date_does_not_turn_the_others():
    saved = saved_from("id,d\n1,31/01/2024\n")
    source = write("feb.csv", "id,d\n1,01/02/2024\n2,03/02/2024\n3,07/22/2024\n")
    assert [row["d"] for row in tables(source, *saved)["jan"]] == ["2024-02-01", "2024-02-03", None]
    assert "07/22/2024" in run("inspect", source, *saved, "--strict", status=1).err


def test_a_file_that_is_plainly_month_first_is_read_so_and_named():
    saved = saved_from("id,d\n1,31/01/2024\n")
    source = write("feb.csv", "id,d\n1,02/01/2024\n2,02/13/2024\n3,02/14/2024\n")
    assert tables(source, *saved)["jan"][0]["d"] == "2024-02-01"
    assert differences(source, *saved) == [
        "jan: Column d was read with the day first, and is now read with the month first."
    ]


@pytest.mark.parametrize("flags", [[], ["--type", "p=float"], ["--type", "p=decimal"], ["--required", "p"]])
def test_a_saved_decimal_comma_holds_where_thousands_would_be_guessed(flags):
    saved = saved_from('id,p\n1,"0,5"\n', *flags)
    assert float(tables(write("feb.csv", 'id,p\n1,"1,250"\n'), *saved, "--strict")["jan"][0]["p"]) == 1.25


def test_the_saved_order_follows_a_name_into_capitals():
    saved, source = saved_from("id,d\n1,01/31/2024\n"), write("feb.csv", "id,D\n1,02/01/2024\n")
    assert values(tables(source, *saved)["jan"]) == [[1, "2024-02-01"]]
    assert differences(source, *saved) == ["jan: Column d is now spelled D."]


def test_nested_keys_and_types_are_named_by_their_paths():
    saved = saved_from('id;o\n1;[{"sku": "a", "n": {"qty": 3}}]\n')
    assert differences(write("feb.csv", 'id;o\n1;[{"code": "a", "n": {"qty": "9"}}]\n'), *saved) == [
        "jan: Column o[].n.qty was integer and is now text.",
        "jan: The recipe has keys that the file lacks: o[].sku.",
        "jan: The file has keys that the recipe lacks: o[].code.",
    ]


def test_drift_inside_parquet_is_named():
    pq.write_table(pa.table({"o": [{"qty": 3}]}), "jan.parquet")
    pq.write_table(pa.table({"o": [{"qty": 3.5}]}), "feb.parquet")
    run("inspect", "jan.parquet", "--save-recipe", "r.json")
    assert differences("feb.parquet", "--recipe", "r.json") == ["jan: Column o.qty was integer and is now float."]


def test_another_century_is_named():
    saved = saved_from("id,d\n1,31/01/30\n2,31/01/55\n")
    assert differences(write("feb.csv", "id,d\n1,31/01/30\n"), *saved) == [
        "jan: Column d was read with two-digit years as 1930 to 1955, and is now read with two-digit years as 2030."
    ]


def test_what_the_user_sets_is_no_difference():
    saved = saved_from("id,n\n1,5\n")
    run("inspect", write("feb.csv", "id;n\n1;5\n"), *saved, "--strict", "--type", "n=text", "--delimiter", ";")
    run("inspect", "jan.csv", write("feb.csv", "id,n\n2,6\n"), *saved, "--strict", "--stack", "jan")


def test_a_stack_of_two_conventions_replays_on_its_own_files():
    files = write("a.csv", "id,d\n1,31/01/2024\n"), write("b.csv", "id,d\n2,02/01/2024\n3,02/02/2024\n4,02/13/2024\n")
    fresh = tables(*files, "--stack", "t", "--save-recipe", "r.json")
    assert tables(*files, "--recipe", "r.json", "--strict") == fresh


def test_the_files_of_a_stack_that_are_read_the_other_way_are_named():
    saved = saved_from("id,d\n1,31/01/2024\n", "--stack", "t")
    files = write("a3.csv", "id,d\n1,02/13/2024\n"), write("a4.csv", "id,d\n2,02/03/2024\n")
    assert [row["d"] for row in tables(*files, *saved)["t"]] == ["2024-02-13", "2024-03-02"]
    assert differences(*files, *saved) == [
        "t: Column d was read with the day first, and is now read with the month first in 1 of 2 files: a3.csv."
    ]
