"""Runs the `unsnarl` command, whose path is in the environment as UNSNARL."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMAND = os.environ["UNSNARL"]


def run(*args, status=0, **options):
    done = subprocess.run([COMMAND, *map(str, args)], capture_output=True, timeout=300, check=False, **options)
    done.out, done.err = done.stdout.decode(errors="replace"), done.stderr.decode()
    assert done.returncode == status, done.err
    assert "panicked" not in done.err
    return done


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def recipe(files, steps=(), rules=()):
    sources = [{"files": [Path(file).name]} for file in files]
    whole = {"format": "unsnarl-recipe", "version": 1, "sources": sources, "steps": [*steps], "rules": [*rules]}
    return write("recipe.json", json.dumps(whole))


def inspect(*args):
    return json.loads(run("inspect", *args, "--json").out)


def written(to, *args):
    """The text of each table's file."""
    with tempfile.TemporaryDirectory() as out:
        run("convert", *args, "--to", to, "--out", out)
        return {path.stem: path.read_bytes().decode() for path in Path(out).iterdir()}


def json_lines(text):
    return [json.loads(line) for line in text.split("\n") if line]


def tables(*args):
    return {name: json_lines(text) for name, text in written("jsonl", *args).items()}


def values(rows):
    return [list(row.values()) for row in rows]


def example(name):
    """The files of an example, then the flag for its recipe."""
    folder = ROOT / "examples" / name
    return [*sorted(path for path in folder.iterdir() if path.suffix != ".json"), "--recipe", folder / "recipe.json"]
