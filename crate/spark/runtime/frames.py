"""What steps do to whole tables."""

from functools import reduce

from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F

from .job import ORDER, Job, col


def numbered(job: Job, frame: DataFrame, *by: Column) -> DataFrame:
    """Sets ORDER to 0, 1, 2 and so on, without bringing all rows to one machine."""
    keys = [*by, col(ORDER)]
    frame = job.fixed(frame.orderBy(*keys).withColumn(ORDER, F.monotonically_increasing_id()))
    part = "unsnarl part"
    frame = frame.withColumn(part, F.shiftright(col(ORDER), 33))
    above = F.sum("count").over(Window.orderBy(col(part))) - F.col("count")
    offsets = frame.groupBy(col(part)).count().select(col(part), above.alias("unsnarl above"))
    place = col("unsnarl above") + col(ORDER).bitwiseAND(2**33 - 1)
    return frame.join(F.broadcast(offsets), part).withColumn(ORDER, place).drop(part, "unsnarl above")


def explode(frame: DataFrame, name: str, outer: bool = False) -> DataFrame:
    """One row for each item, which takes the list's place. Its index is in ORDER."""
    items = (F.posexplode_outer if outer else F.posexplode)(col(name)).alias("unsnarl index", "unsnarl item")
    order = F.struct(col(ORDER).alias("row"), col("unsnarl index").cast("bigint").alias("index"))
    return (
        frame.select("*", items)
        .withColumns({name: col("unsnarl item"), ORDER: order})
        .drop("unsnarl index", "unsnarl item")
    )


def from_parent(frame: DataFrame, link: Column, parent: DataFrame, key: str, name: str, alias: str) -> DataFrame:
    values = parent.groupBy(col(key).alias("unsnarl key")).agg(F.min_by(col(name), col(ORDER)).alias("unsnarl value"))
    return (
        frame.join(values, link == col("unsnarl key"), "left")
        .withColumn(alias, col("unsnarl value"))
        .drop("unsnarl key", "unsnarl value")
    )


def is_first(frame: DataFrame, names: list[str]) -> DataFrame:
    """Adds the column "unsnarl first": whether no earlier row is equal in these columns."""
    return frame.withColumn(
        "unsnarl first", F.row_number().over(Window.partitionBy(*map(col, names)).orderBy(col(ORDER))) == 1
    )


def in_order(value: Column) -> Column:
    """The values of a group as a list, nulls included."""
    pairs = F.collect_list(F.struct(col(ORDER).alias("order"), value.alias("value")))
    return F.transform(F.array_sort(pairs), lambda pair: pair["value"])


def replaced(value: Column, kind: str, pairs: list[tuple[Column, Column]]) -> Column:
    cases = F.when(F.lit(False), None)
    for old, new in pairs:
        cases = cases.when(value == old, new)
    return cases.otherwise(value.cast(kind))


def filled_down(job: Job, frame: DataFrame, name: str) -> DataFrame:
    """Fills within blocks of rows, and then from the last value of the blocks above."""
    frame = numbered(job, frame).withColumn("unsnarl block", F.shiftright(col(ORDER), 20))
    lasts = frame.groupBy("unsnarl block").agg(
        F.max_by(col(name), F.when(col(name).isNotNull(), col(ORDER))).alias("last")
    )
    above = F.last("last", ignorenulls=True).over(
        Window.orderBy("unsnarl block").rowsBetween(Window.unboundedPreceding, -1)
    )
    frame = frame.join(F.broadcast(lasts.select("unsnarl block", above.alias("unsnarl above"))), "unsnarl block")
    near = F.last(col(name), ignorenulls=True).over(Window.partitionBy("unsnarl block").orderBy(col(ORDER)))
    return frame.withColumn(name, F.coalesce(near, col("unsnarl above"))).drop("unsnarl block", "unsnarl above")


def stacked(frames: list[DataFrame]) -> DataFrame:
    placed = [
        frame.withColumn(ORDER, F.struct(F.lit(place).alias("table"), col(ORDER).alias(f"row {place}")))
        for place, frame in enumerate(frames)
    ]
    return reduce(lambda upper, lower: upper.unionByName(lower, allowMissingColumns=True), placed)


def unless_unfit(is_unfit: Column, value: Column) -> Column:
    """For a type that was chosen by the values of one file."""
    complaint = "A value needs another type than this job was made for. Export it again from a file that has it."
    return F.when(is_unfit, F.raise_error(complaint)).otherwise(value)


def show_to_sql(job: Job, tables: list[str]) -> None:
    for table in tables:
        job[table].createOrReplaceTempView("`" + table.replace("`", "``") + "`")
