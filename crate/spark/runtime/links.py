"""Keeps parent and child tables in step. A key is unique and never null, and a link is a key or null."""

from dataclasses import dataclass

from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F

from .frames import numbered
from .job import ORDER, Job, col


@dataclass
class Child:
    name: str
    link: str
    key: str | None
    children: "list[Child]"


def under(rows: DataFrame, link: str, parents: DataFrame, key: str) -> DataFrame:
    return rows.join(parents.select(col(key).alias("unsnarl key")), col(link) == col("unsnarl key"), "left_semi")


def follow(job: Job, child: str, link: str, parent: str, key: str) -> None:
    """Children go when their parents do. A row with no parent stays."""
    keys = job[parent].select(col(key).alias("unsnarl key"))
    rows = job[child].join(keys, col(link) == col("unsnarl key"), "left")
    job[child] = rows.where(col(link).isNull() | col("unsnarl key").isNotNull()).drop("unsnarl key")


def settle(job: Job, table: str, key: str, before: DataFrame, children: list[Child]) -> None:
    """The first row with an id keeps it. The others get ids that were never in use, and copies of its children."""
    is_first = F.row_number().over(Window.partitionBy(col(key)).orderBy(col(ORDER))) == 1
    frame = job.fixed(job[table].withColumn("unsnarl stays", is_first & col(key).isNotNull()))
    job[table], others = (frame.where(col("unsnarl stays") == stays).drop("unsnarl stays") for stays in (True, False))
    repeats = None
    if not others.isEmpty():
        top = before.select(col(key)).union(frame.select(col(key))).agg(F.greatest(F.max(col(key)), F.lit(0)))
        others = numbered(job, others.withColumns({"unsnarl old": col(key), "unsnarl place": col(ORDER)}))
        others = others.withColumns({key: col(ORDER) + top.collect()[0][0] + 1, ORDER: col("unsnarl place")})
        repeats = others.select(col("unsnarl old"), col(key).alias("unsnarl new"))
        job[table] = job[table].unionByName(others.drop("unsnarl old", "unsnarl place"))
    for child in children:
        rows = job[child.name]
        follow(job, child.name, child.link, table, key)
        if repeats is not None:
            copies = rows.join(repeats, col(child.link) == col("unsnarl old")).withColumn(
                child.link, col("unsnarl new")
            )
            both = job[child.name].unionByName(copies, allowMissingColumns=True)
            both = both.withColumn(ORDER, F.struct(col("unsnarl new").alias("copy"), col(ORDER).alias("row")))
            job[child.name] = both.drop("unsnarl old", "unsnarl new")
        if child.key is not None:
            settle(job, child.name, child.key, rows, child.children)


def id_shifts(tables: list[tuple[DataFrame, str | None]]) -> list[int]:
    """What is added to the ids of each table: nothing if they are all free, else enough to go on from the highest."""
    shifts: list[int] = []
    top, taken = 0, None
    for frame, key in tables:
        ids = frame.select(col(key).alias("id")) if key else frame.sparkSession.range(1, frame.count() + 1)
        lowest, highest = ids.agg(F.min("id"), F.max("id")).collect()[0]
        stays = taken is None or (key is not None and ids.join(taken, "id", "left_semi").isEmpty())
        shifts.append(0 if stays else top + 1 - min(1 if lowest is None else lowest, 1))
        top = max(top, shifts[-1] + max(highest or 0, 0))
        moved = ids.select((F.col("id") + shifts[-1]).alias("id"))
        taken = moved if taken is None else taken.union(moved)
    return shifts
