"""Random chains of steps against a plain model, with the links checked after every step.

Each step is judged on the tables that the command itself gave before it. UNSNARL_CASES is the number of chains, and
UNSNARL_SEED the seed. A failure names its step, and its files and recipe stay in the test's folder.
"""

import collections
import json
import os
import random
import re
import tempfile
from dataclasses import replace
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from command import inspect, json_lines, recipe, run
from step_cases import CASES
from step_chains import MOST_ROWS, Chain
from step_model import after
from step_tables import Table, Tables, Unfit
from step_values import agrees

CHAINS = int(os.environ.get("UNSNARL_CASES", "120"))
SEED = os.environ.get("UNSNARL_SEED", "1")
CHAINS_IN_A_RUN, STEPS_IN_A_CHAIN = 20, 10

KINDS = sorted({step["step"] for case in CASES.values() for step in case.steps})
WEIGHTS = {"explode": 5, "join": 5, "append": 5, "filter": 5, "enforce": 3, "convert": 3, "roll_up": 3, "group": 2}


def is_small(table):
    """A full join on the key can bring in any number as an id, and near the end of 64 bits new ones are refused."""
    return len(table.rows) <= MOST_ROWS and all(
        abs(own) < 2**60 for own in (table.column(table.key) if table.key else [])
    )


def next_step(chain):
    """A step that fits, and the tables that the model gives for it. Most chains start by making child tables."""
    while True:
        kind = chain.random.choices(KINDS, [WEIGHTS.get(kind, 1) for kind in KINDS])[0]
        kind = "explode" if len(chain.steps) < 3 and chain.chance(0.6) else kind
        for _ in range(5):
            try:
                step = chain.step(kind)
                wanted = after(chain.tables, step)
            except Unfit:
                continue
            if len(wanted.tables) < 16 and all(map(is_small, wanted.tables.values())):
                return step, wanted


class Outcome:
    """What a run wrote and said."""

    def __init__(self, arguments):
        with tempfile.TemporaryDirectory() as out:
            self.said = run("convert", *arguments, "--to", "parquet", "--out", out, "--problems", "p.jsonl").err
            self.tables = {path.stem: pq.ParquetFile(path).read(use_threads=False) for path in Path(out).iterdir()}
        self.lines = collections.Counter(self.said.split("\n"))
        self.problems = collections.Counter(own["column"] for own in json_lines(Path("p.jsonl").read_text()))

    def of(self, chain):
        found = {name: table for name, table in self.tables.items() if name.startswith(f"n{chain.number}x")}
        return {
            name: Table(name, {own.name: own.type for own in table.schema}, table.to_pylist())
            for name, table in found.items()
        }


def check_links(tables):
    for table in tables.tables.values():
        if table.key:
            ids = table.column(table.key)
            assert None not in ids
            assert len(set(ids)) == len(ids)
        if table.parent:
            parent = tables[table.parent]
            assert set(table.column(table.link)) <= {None, *parent.column(parent.key)}


def check_counts(step, before, now, notes):
    """A table that the step is not on gains and loses only the rows that a note counts."""

    def counted(pattern):
        return sum(int(count) for count in re.findall(pattern, notes))

    for name in before.tables.keys() & now.tables.keys() - {step["table"]}:
        own = re.escape(name)
        went = counted(rf"(\d+) rows? of {own} went with their parents")
        came = counted(rf" {own} gained (\d+) row") + counted(
            rf"(\d+) rows? of [^\n]* came with their parents, into {own}\.\n"
        )
        assert len(now[name].rows) == len(before[name].rows) - went + came, name


def check_step(chain, wanted, earlier, outcome):
    found, notes = outcome.of(chain), "".join(f"{line}\n" for line in (outcome.lines - earlier.lines).elements())
    assert found.keys() == wanted.tables.keys()
    for name, table in wanted.tables.items():
        assert list(found[name].types) == list(table.types), name
        assert len(found[name].rows) == len(table.rows), name
        for column in table.types:
            ours, theirs = table.column(column), found[name].column(column)
            assert agrees(ours, theirs), f"{name}.{column}\nwanted {ours}\nfound  {theirs}"
    now = Tables(
        {name: replace(own, types=found[name].types, rows=found[name].rows) for name, own in wanted.tables.items()}
    )
    check_links(now)
    check_counts(chain.steps[-1], chain.tables, now, notes)
    for words in wanted.words:
        assert words in notes
    for column, count in wanted.problems.items():
        assert outcome.problems[column] - earlier.problems[column] >= count
    chain.tables = now


@pytest.mark.parametrize("batch", range(-(-CHAINS // CHAINS_IN_A_RUN)))
def test_chains_of_steps(batch):
    chains = [Chain(random.Random(f"{SEED} {batch} {number}"), number) for number in range(CHAINS_IN_A_RUN)]
    files = [file for chain in chains for file in chain.write_files()]
    # Ranges of a few rows, and in every other batch tables that are all spilled.
    flags = [
        "--chunk-bytes",
        150,
        "--memory",
        500 * (batch % 2),
        "--delimiter",
        ",",
        "--header",
        1,
        "--skip",
        0,
        "--skip-end",
        0,
    ]
    steps = []
    earlier = Outcome([*files, "--recipe", recipe(files), *flags])
    for chain in chains:
        chain.tables = Tables(earlier.of(chain))
    for _ in range(STEPS_IN_A_CHAIN):
        wanted = []
        for chain in chains:
            step, tables = next_step(chain)
            chain.steps.append(step)
            steps.append(step)
            wanted.append(tables)
        outcome = Outcome([*files, "--recipe", recipe(files, steps), *flags])
        for chain, tables in zip(chains, wanted, strict=True):
            try:
                check_step(chain, tables, earlier, outcome)
            except AssertionError as error:
                error.add_note(f"In {Path.cwd()}, after:\n" + "\n".join(map(json.dumps, chain.steps)))
                raise
        earlier = outcome
    parents = {table["name"]: table["parent"] for table in inspect(*files, "--recipe", "recipe.json", *flags)["tables"]}
    assert parents == {name: table.parent for chain in chains for name, table in chain.tables.tables.items()}
