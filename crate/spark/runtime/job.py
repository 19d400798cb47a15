"""A job's tables, from its arguments to its output."""

import argparse
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

ORDER = "unsnarl order"


def col(name: str) -> Column:
    return F.col("`" + name.replace("`", "``") + "`")


@dataclass
class Job:
    """The tables. Each has a column ORDER, which stands for the order of its rows and is not written."""

    spark: SparkSession
    inputs: list[list[str]]
    out: str
    work: str
    tables: dict[str, DataFrame] = field(default_factory=dict)
    rejects: list[DataFrame] = field(default_factory=list)

    def __getitem__(self, name: str) -> DataFrame:
        return self.tables[name]

    def __setitem__(self, name: str, frame: DataFrame) -> None:
        self.tables[name] = frame

    def reject(self, rows: DataFrame, table: str, column: str, value: Column, reason: str) -> None:
        parts = [F.lit(table), F.lit(column), value.cast("string"), F.lit(reason)]
        self.rejects.append(rows.select(*parts).toDF("table", "column", "value", "reason"))

    def scratch(self) -> str:
        return f"{self.work}/{uuid.uuid4().hex}"

    def fixed(self, frame: DataFrame) -> DataFrame:
        """The rows, worked out once and for all. They are in files, which outlive any executor."""
        folder = self.scratch()
        frame.write.parquet(folder)
        return self.spark.read.schema(frame.schema).parquet(unglobbed(folder))


def unglobbed(path: str) -> str:
    return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", path)


def hadoop_path(spark: SparkSession, path: str) -> tuple[Any, Any]:
    """A path on any file system that Spark knows, and that file system."""
    session: Any = spark
    own = session._jvm.org.apache.hadoop.fs.Path(path)
    return own, own.getFileSystem(session._jsparkSession.sessionState().newHadoopConf())


def session() -> SparkSession:
    spark = SparkSession.builder.appName("unsnarl").getOrCreate()
    settings = {
        "spark.sql.ansi.enabled": "true",  # An overflow or a bad cast fails, and is not a null.
        "spark.sql.caseSensitive": "true",  # The keys of a dict may differ only in case.
        "spark.sql.decimalOperations.allowPrecisionLoss": "false",
        "spark.sql.variable.substitute": "false",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.legacy.timeParserPolicy": "CORRECTED",
        "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
        "spark.sql.parquet.datetimeRebaseModeInRead": "CORRECTED",
        "spark.sql.parquet.datetimeRebaseModeInWrite": "CORRECTED",
        "spark.sql.parquet.int96RebaseModeInRead": "CORRECTED",
        # Files are split alike each time that they are read, however many executors there are by then.
        "spark.sql.files.minPartitionNum": str(spark.sparkContext.defaultParallelism),
    }
    for key, value in settings.items():
        spark.conf.set(key, value)
    return spark


def arguments(sources: list[str]) -> tuple[list[list[str]], str]:
    """The paths for each source, and the output folder. Paths go by name, digits aside, else by place."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="files or globs, for: " + ", ".join(sources).replace("%", "%%")
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="gets a Parquet folder for each table")
    given = parser.parse_args()

    def stem(path: str) -> str:
        return re.split(r"[/\\]", path.rstrip("/"))[-1].lstrip(".").split(".")[0].lower()

    def letters(path: str) -> str:
        return re.sub(r"[\W\d_]", "", stem(path))

    for key in (lambda _: "", stem, letters):
        inputs = [[path for path in given.inputs if key(path) == key(name)] for name in sources]
        if all(inputs) and sorted(sum(inputs, [])) == sorted(given.inputs):
            return inputs, given.out
    if len(given.inputs) != len(sources):
        parser.error(f"give one file or quoted glob for each of these, in this order: {', '.join(sources)}")
    return [[path] for path in given.inputs], given.out


@contextmanager
def started(sources: list[str]) -> Iterator[Job]:
    inputs, out = arguments(sources)
    job = Job(session(), inputs, out, f"{out}/_work-{uuid.uuid4().hex}")
    try:
        yield job
    finally:
        folder, system = hadoop_path(job.spark, job.work)
        system.delete(folder, True)


def write(job: Job, table: str, folder: str, names: list[str], is_sorted: bool = False) -> None:
    frame = job[table].orderBy(col(ORDER)) if is_sorted else job[table]
    frame.select(*map(col, names)).write.parquet(f"{job.out}/{folder}")


def write_rejects(job: Job, folder: str) -> None:
    if not job.rejects:
        return
    rejects = job.fixed(reduce(DataFrame.unionByName, job.rejects))
    if count := rejects.count():
        rejects.write.parquet(f"{job.out}/{folder}")
        print(f"{count} values or rows were rejected. They are in {job.out}/{folder}")
