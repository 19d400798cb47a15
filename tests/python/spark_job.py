"""Exports jobs and runs them in this process, on one local Spark."""

import functools
import math
import os
import random
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import pyarrow as pa
import pyarrow.parquet as pq
from command import COMMAND, run, write
from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession

os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)

FAILURES = (Py4JJavaError, PySparkException, SystemExit)


def seeded(usual):
    """The source of chance, and how many cases to make."""
    return random.Random(int(os.environ.get("UNSNARL_SEED", 1))), int(os.environ.get("UNSNARL_CASES", usual))


@functools.cache
def spark():
    """Jobs find this session, which spares each the start of a JVM."""
    settings = {
        "spark.sql.warehouse.dir": tempfile.mkdtemp(),
        "spark.ui.enabled": False,
        "spark.ui.showConsoleProgress": False,
        "spark.sql.shuffle.partitions": 2,
        "spark.sql.adaptive.enabled": False,
        "spark.python.sql.dataFrameDebugging.enabled": False,
        "spark.driver.memory": "2g",
        # The tables are tiny, so the time goes to starting and compiling.
        "spark.sql.codegen.wholeStage": False,
        "spark.sql.codegen.factoryMode": "NO_CODEGEN",
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
    }
    session = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
    session.sparkContext.setLogLevel("OFF")
    return session


def export(*args):
    return write("job.py", run("script", *args, "--to", "pyspark").out)


def attempt(*args):
    done = subprocess.run([COMMAND, *map(str, args)], capture_output=True, timeout=300, check=False)
    assert done.returncode in (0, 1, 2), done.stderr
    return done


def job(*inputs):
    spark()
    shutil.rmtree("spark", ignore_errors=True)
    arguments = ["job.py", *(str(Path(path).absolute()) for path in inputs), "--out", str(Path("spark").absolute())]
    with mock.patch.object(sys, "argv", arguments):
        runpy.run_path("job.py", run_name="__main__")


def cause(failure):
    found = re.search(r"\[[A-Z_.]+\].*|ValueError.*", str(failure))
    return (found[0] if found else str(failure))[:300]


def without_moments(kind):
    """Python has no dates past the year 9999."""
    if pa.types.is_date32(kind):
        return [pa.int32()]
    return [pa.timestamp("us", kind.tz), pa.int64()] if pa.types.is_timestamp(kind) else []


def columns(path):
    table = pq.read_table(path)
    casts = {name: without_moments(table[name].type) for name in table.column_names}
    return {name: functools.reduce(pa.ChunkedArray.cast, own, table[name]).to_pylist() for name, own in casts.items()}


def agree(ours, theirs):
    """Floats may differ in their last digits, since sums and powers do."""
    if isinstance(ours, float) and isinstance(theirs, float):
        return math.isclose(ours, theirs, rel_tol=1e-12, abs_tol=1e-300) or (math.isnan(ours) and math.isnan(theirs))
    if isinstance(ours, (list, tuple)) and isinstance(theirs, (list, tuple)):
        return len(ours) == len(theirs) and all(map(agree, ours, theirs))
    if isinstance(ours, dict) and isinstance(theirs, dict):
        return agree(list(ours.items()), list(theirs.items()))
    return type(ours) is type(theirs) and ours == theirs


def contents(path, without=()):
    table = pq.read_table(path)
    table = table.drop_columns([name for name in without if name in table.column_names])
    return table.column_names, sorted(
        repr(row).replace("zoneinfo.ZoneInfo(key='UTC')", "datetime.timezone.utc") for row in table.to_pylist()
    )


def ours(args):
    shutil.rmtree("ours", ignore_errors=True)
    return attempt("convert", *args, "--to", "parquet", "--out", "ours")


def both_sides(without=()):
    return (
        {path.stem: contents(path, without) for path in Path("ours").iterdir()},
        {path.name: contents(path, without) for path in Path("spark").iterdir() if path.name != "rejects"},
    )


def assert_same_tables(args, without=()):
    done = ours(args)
    assert done.returncode == 0, done.stderr
    our_tables, their_tables = both_sides(without)
    assert their_tables == our_tables


def rejects():
    return pq.read_table("spark/rejects").to_pylist()
