"""Generated queries on awkward tables, against DuckDB."""

import io
import os
import random
import subprocess
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
import pytest
from command import COMMAND
from sql_expressions import duckdbs, ours
from sql_queries import Queries
from sql_tables import agree, rows_of, write_tables

CASES = int(os.environ.get("UNSNARL_CASES", "400")) // len(Queries.KINDS)
SEED = os.environ.get("UNSNARL_SEED", "1")
# DuckDB has 128-bit sums, and leaves out some work whose result it does not need.
FAIR_REFUSALS = ["Integer overflow"]


def oracle(files):
    database = duckdb.connect(config={"threads": 1})
    for file in files:
        database.execute(f"CREATE TABLE {file.stem} AS FROM '{file}'")
    # Its plain execution is the reference.
    database.execute("PRAGMA disable_optimizer")
    return database


def fault(query, files, wanted, is_ordered):
    done = subprocess.run(
        [COMMAND, "sql", query, *files, "--keep-nested", "--to", "parquet"],
        capture_output=True,
        timeout=300,
        check=False,
    )
    message = done.stderr.decode()
    if done.returncode:
        return None if done.returncode == 1 and any(own in message for own in FAIR_REFUSALS) else message[:400]
    got = rows_of(pq.read_table(io.BytesIO(done.stdout)))
    if agree(got, wanted, is_ordered):
        return None
    only = [
        [row for row in one if not any(agree([row], [own], True) for own in other)]
        for one, other in [(got, wanted), (wanted, got)]
    ]
    return (
        f"{len(got)} rows, such as {(only[0] or got)[:3]}; DuckDB has {len(wanted)}, such as {(only[1] or wanted)[:3]}"
    )


@pytest.mark.parametrize("kind", Queries.KINDS)
def test_queries_agree_with_duckdb(kind):
    faults, compared = [], 0
    for case in range(CASES):
        if case % 10 == 0:
            files = write_tables(random.Random(f"{SEED} {kind} {case}"), Path.cwd())
            database = oracle(files)
        query = getattr(Queries(random.Random(f"{SEED} {kind} query {case}")), kind)()
        try:
            wanted = rows_of(database.sql(duckdbs(query)).to_arrow_table())
        except duckdb.Error:
            continue
        compared += 1
        if found := fault(ours(query), files, wanted, kind == "sorted"):
            faults.append(f"case {case}: {ours(query)}\n    {found}")
    assert not faults, "\n".join(faults)
    assert compared >= 0.8 * CASES
