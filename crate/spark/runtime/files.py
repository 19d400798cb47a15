"""Finds a source's files, and gives each row its place among them."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from .job import ORDER, Job, col, hadoop_path, unglobbed


@dataclass
class Input:
    name: str
    url: str
    path: str


def input_files(job: Job, source: int) -> list[Input]:
    """A path is a file if there is one of that name, and else a folder or a glob."""

    def files_in(system: Any, statuses: Any) -> Iterator[Any]:
        for status in sorted(statuses, key=lambda status: str(status.getPath().getName())):
            if re.match(
                r"\.|_(SUCCESS|(common_)?metadata|temporary|started|committed|\w+_log)", status.getPath().getName()
            ):
                continue
            if status.isDirectory() and "=" in status.getPath().getName():
                raise SystemExit(f"This job was not made for the column in the name of {status.getPath().toString()}")
            yield from files_in(system, system.listStatus(status.getPath())) if status.isDirectory() else [status]

    def readable(system: Any, path: Any) -> Input:
        name = path.getName()
        if name.startswith(("_", ".")) or name.endswith("._COPYING_"):
            # Spark passes over such a file without a word, so it gets a copy under another name.
            copy, target = hadoop_path(job.spark, job.scratch() + "".join(re.findall(r"\.\w{2,4}\Z", name)))
            jvm: Any = job.spark._jvm
            jvm.org.apache.hadoop.fs.FileUtil.copy(system, path, target, copy, False, system.getConf())
            path = target.makeQualified(copy)
        return Input(name, unglobbed(path.toString()), path.toUri().getPath())

    found = []
    for given in job.inputs[source]:
        path, system = hadoop_path(job.spark, given)
        if system.isFile(path):
            statuses = [system.getFileStatus(path)]
        else:
            matches = system.listStatus(path) if system.isDirectory(path) else system.globStatus(path)
            statuses = list(files_in(system, matches or []))
        if not statuses:
            raise SystemExit(f"There is no file at {given}")
        found += [readable(system, status.getPath()) for status in statuses]
    if len({own.path for own in found}) < len(found):
        raise SystemExit(f"A file is given twice in {job.inputs[source]}")
    return found


def with_place(job: Job, frame: DataFrame, files: list[Input], *columns: Column) -> DataFrame:
    """Selects `columns` and ORDER. Rows are in the order of their files, then of their places in them."""
    origin = frame.metadataColumn("_metadata")
    frame = frame.select(*columns, origin["file_path"].alias("unsnarl url"), origin["file_block_start"].alias(ORDER))
    place, name = F.lit(0), F.lit(files[0].name)
    if len(files) > 1:
        rows = json.dumps([{"path": own.path, "place": place, "name": own.name} for place, own in enumerate(files)])
        known = F.explode(F.from_json(F.lit(rows), "array<struct<path:string,place:int,name:string>>"))
        path = F.url_decode(
            F.replace(F.regexp_replace(col("unsnarl url"), r"\A[^/]*(//[^/]*)?", ""), F.lit("+"), F.lit("%2B"))
        )
        file = col("unsnarl file")
        frame = frame.join(
            F.broadcast(job.spark.range(1).select(known.alias("unsnarl file"))), path == file["path"], "left"
        )
        place = F.coalesce(file["place"], F.raise_error(F.concat(F.lit("This is not one of the inputs: "), path)))
        name = file["name"]
    row = F.monotonically_increasing_id()
    order = F.struct(place.alias("file"), col(ORDER).alias("block"), row.alias("row"), name.alias("name"))
    return frame.withColumn(ORDER, order).drop("unsnarl url", "unsnarl file")


def file_name() -> Column:
    return col(ORDER)["name"]


def column_names(labels: list[str]) -> list[str]:
    """Trimmed, with a name for each gap, and a number after each repeat in any letter case."""
    names: list[str] = []
    for place, label in enumerate(map(str.strip, labels), 1):
        taken = {own.strip().lower() for own in names}
        if not label or label.lower() in taken:
            wanted, taken = label or f"column_{place}", taken | {own.strip().lower() for own in labels}
            choices = (wanted, *(f"{wanted}_{count}" for count in range(2, len(taken) + 3)))
            label = next(own for own in choices if own.lower() not in taken)
        names.append(label)
    return names


def read_parquet(job: Job, source: int, columns: dict[str, str]) -> DataFrame:
    """`columns` has the name and type of each. Other columns or types fail the job."""

    def shape(kind: T.DataType) -> Any:
        if isinstance(kind, T.StructType):
            return [(own.name, shape(own.dataType)) for own in kind]
        if isinstance(kind, T.ArrayType):
            return (shape(kind.elementType),)
        if isinstance(kind, T.MapType):
            return ([("key", shape(kind.keyType)), ("value", shape(kind.valueType))],)
        if isinstance(kind, T.DecimalType):
            return kind.scale
        # The oldest kind of timestamp does not say whether it has a zone.
        return "bigint" if isinstance(kind, T.IntegralType) else kind.simpleString().removesuffix("_ntz")

    def typed(value: Column, kind: T.DataType) -> Column:
        if isinstance(kind, T.StructType):
            parts = [typed(value[own.name], own.dataType).alias(own.name) for own in kind]
            return F.when(value.isNotNull(), F.struct(*parts))
        if isinstance(kind, T.ArrayType):
            return F.transform(value, lambda item: typed(item, kind.elementType))
        return (
            typed(
                F.map_entries(value), T.ArrayType(T.StructType().add("key", kind.keyType).add("value", kind.valueType))
            )
            if isinstance(kind, T.MapType)
            else value
        )

    files = input_files(job, source)
    frame = job.spark.read.option("mergeSchema", "true").parquet(*(own.url for own in files))
    found = dict(zip(column_names(frame.columns), frame.schema, strict=True))
    if sorted(found) != sorted(columns):
        raise SystemExit(f"This job was made for the columns {list(columns)}, not {frame.columns}")
    values = []
    for name, kind in columns.items():
        own, value = found[name].dataType, col(found[name].name)
        if not isinstance(own, T.NullType) and shape(own) != shape(T.DataType.fromDDL(kind)):
            raise SystemExit(f"This job was made for {kind} in column {name}, not {own.simpleString()}")
        values.append((typed(value, own) if "map<" in own.simpleString() else value).cast(kind).alias(name))
    return with_place(job, frame, files, *values)
