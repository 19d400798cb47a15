"""The tasks of example_tasks.txt, and a user who works through one."""

import csv
import io
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from command import COMMAND, write

MOST_EXAMPLES = 3


def parsed(line):
    name, rows = line.split(": ", 1)
    halves = [row.split(" => ") for row in rows.split(" ;; ")]
    return name, [[*inputs.split(" | "), result] for inputs, result in halves]


LINES = Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines()
TASKS = dict(parsed(line) for line in LINES if line and not line.startswith("#"))


@dataclass
class Solution:
    filled: list
    expression: str


def source(rows, given=()):
    text = io.StringIO()
    header = [*"abc"[: len(rows[0]) - 1], "out"]
    csv.writer(text).writerows([header, *(row if at in given else [*row[:-1], ""] for at, row in enumerate(rows))])
    return write("t.csv", text.getvalue())


def solve(rows, flags=("--all-text",)):
    """Gives the first row as an example, and then the first that is wrong."""
    given = [0]
    while True:
        command = [COMMAND, "fill", source(rows, given), "--column", "out", "--save-recipe", "fill.json", *flags]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
        filled = [row["out"] for row in csv.DictReader(io.StringIO(done.stdout))]
        wrong = [at for at, row in enumerate(rows) if at not in given and filled[at : at + 1] != row[-1:]]
        if not wrong or len(given) == MOST_EXAMPLES:
            steps = json.loads(Path("fill.json").read_text(encoding="utf-8"))["steps"] if filled else [{}]
            return Solution(filled, steps[-1].get("expression", done.stderr))
        given.append(wrong[0])
