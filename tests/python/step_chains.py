"""Makes awkward tables, and random steps that fit them."""

import csv
import itertools
import math
import re
from datetime import UTC, date, datetime, time
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
from step_model import fields_of
from step_tables import Unfit, present
from step_values import shown

STAMPS = ["2024-01-01", "2024-01-01T12:00:00", "2024-01-02T23:59:59.999999", "1969-12-31T23:00:00.5", "9999-12-31"]
TEXTS = ["a", "A", "b", " a  b ", "", "é,ß", "x-1,y", "10", "9", "NA", "Lee, Ann", 'say "b"', "日本", "a\nb"]
POOLS = {
    pa.int64(): [0, 1, 1, 2, 2, 3, -1, 2**53 + 1, 2**63 - 1, -(2**63)],
    pa.float64(): [0.0, -0.0, 1.0, 2.0, 0.1, 1.005, -2.5, 1e21, 2.0**53, math.nan, -math.nan, math.inf, -math.inf],
    pa.decimal128(38, 2): [*map(Decimal, ["0.00", "1.00", "1.01", "-1.01", "0.10", "12345678901234567890.12"])],
    pa.decimal128(6, 3): [*map(Decimal, ["1.000", "1.005", "-0.001", "999.999"])],
    pa.bool_(): [True, False],
    pa.string(): TEXTS,
    pa.date32(): [date(2024, 1, 1), date(2024, 1, 2), date(1969, 12, 31), date(9999, 12, 31), date(1, 1, 1)],
    pa.timestamp("us"): [*map(datetime.fromisoformat, STAMPS)],
    pa.timestamp("us", "UTC"): [datetime.fromisoformat(text).replace(tzinfo=UTC) for text in STAMPS],
    pa.time64("us"): [time(), time(12, 30), time(23, 59, 59, 999999)],
}
NUMBER_TEXTS = ["0", "-0.0", "1", "2", "1.005", "1.0049", "-1.005", "0.1", "2.5", "1e30", "-1e30", "NaN", "inf"]
NUMBER_TEXTS += ["9007199254740992", "9007199254740993", "9223372036854775807", "9223372036854775808"]
BOUNDS = ["less", "at_most", "greater", "at_least", "between"]
MOST_ROWS = 150
WITH_WHERE = "convert compute trim case replace extract split split_list merge fill_nulls fill_down replace_values pluck roll_up group pivot".split()
WITH_WHERE += "date_part format_date round calculate bins turn_round".split()
DATE_PARTS = "year quarter month month_name week week_year day weekday day_of_year".split()

is_text, is_list = pa.types.is_string, pa.types.is_list


def is_number(data_type):
    return pa.types.is_integer(data_type) or pa.types.is_floating(data_type) or pa.types.is_decimal(data_type)


def is_moment(data_type):
    return pa.types.is_date(data_type) or pa.types.is_timestamp(data_type)


def is_flat(data_type):
    return not pa.types.is_nested(data_type)


class Chain:
    """Two files and the steps on them. Every name has the chain's number, so that many chains can share a run."""

    def __init__(self, random, number):
        self.random, self.number, self.steps = random, number, []
        self.counter = itertools.count()
        self.tables = None

    def name(self):
        return f"n{self.number}x{next(self.counter)}"

    def pick(self, choices):
        choices = list(choices)
        if not choices:
            raise Unfit
        return self.random.choice(choices)

    def some(self, choices, least=1, most=2):
        choices = list(choices)
        if len(choices) < least:
            raise Unfit
        return self.random.sample(choices, self.random.randint(least, min(most, len(choices))))

    def chance(self, share=0.5):
        return self.random.random() < share

    def maybe(self, share=0.3, **settings):
        return settings if self.chance(share) else {}

    def data_type(self, depth):
        match self.pick(["flat", "flat", "list", "struct"]) if depth else "flat":
            case "list":
                return pa.list_(self.data_type(depth - 1))
            case "struct":
                keys = self.some(["p", "q", "r", "_index", "_parent", "_id"][: self.pick([3, 3, 6])], 1, 3)
                return pa.struct({key: self.data_type(depth - 1) for key in keys})
        return self.pick(POOLS)

    def value(self, data_type):
        if self.chance(0.15):
            return None
        if is_list(data_type):
            return [self.value(data_type.value_type) for _ in range(self.pick([0, 1, 2, 2, 3]))]
        if pa.types.is_struct(data_type):
            return {own.name: self.value(own.type) for own in data_type}
        return self.pick(POOLS[data_type])

    def write_files(self):
        """The two have mostly the same columns, with types that now and then differ."""
        records = pa.struct({"p": self.data_type(0), "q": pa.list_(self.data_type(1))})
        makers = [pa.int64, pa.string, lambda: self.data_type(0), lambda: self.data_type(2), lambda: pa.list_(records)]
        makers += [lambda: pa.list_(self.data_type(2))]
        columns = [(self.name(), make, make()) for make in makers]
        for _ in range(2):
            types = {name: make() if self.chance(0.3) else usual for name, make, usual in columns if self.chance(0.9)}
            rows = [{name: self.value(own) for name, own in types.items()} for _ in range(self.pick([0, 1, 3, 5, 8]))]
            rows += self.some(rows, 0)
            literals = {self.name(): [self.pick(["[1,2]", "[3]", "[-4,null]", None]) for _ in rows]}
            table = pa.table(
                {
                    **{name: pa.array([row[name] for row in rows], own) for name, own in types.items()},
                    **{name: pa.array(own, pa.string()) for name, own in literals.items()},
                }
            )
            yield self.write_file(table)

    def write_file(self, table):
        if table.num_columns < 3 or self.chance(0.6):
            path = f"{self.name()}.parquet"
            pq.write_table(table, path, row_group_size=self.pick([1, 3, 99]))
            return path
        path = f"{self.name()}.csv"
        with open(path, "w", newline="") as file:
            csv.writer(file).writerows(
                [table.column_names, *([*map(shown, row.values())] for row in table.to_pylist())]
            )
        return path

    def columns(self, table, wanted=lambda _: True):
        return [name for name, own in table.types.items() if wanted(own) and name == name.strip() and '"' not in name]

    def data(self, table, wanted=lambda _: True):
        """A column that links nothing."""
        return self.pick(name for name in self.columns(table, wanted) if name not in (table.key, table.link))

    def text_for(self, data_type, values=()):
        """A text to compare a column with: one that it holds, or one near to those."""
        if present(values) and self.chance():
            return shown(self.pick(present(values))).removesuffix("Z" * is_moment(data_type))
        if is_number(data_type):
            return self.pick(NUMBER_TEXTS)
        if is_moment(data_type):
            return self.pick(STAMPS)
        return shown(self.pick(POOLS.get(data_type, TEXTS)))

    def new_text(self, data_type):
        """A text to put in a column."""
        if pa.types.is_decimal(data_type):
            return self.pick(["0.125", "7", "-1.5"])
        if is_list(data_type):
            return "[]"
        return shown(self.pick(POOLS.get(data_type, []))).removesuffix("Z" * is_moment(data_type))

    def field(self, table, wanted=lambda _: True):
        up = 0
        while table.parent and self.chance(0.35):
            table, up = self.tables[table.parent], up + 1
        return {"column": self.pick(self.columns(table, wanted)), "up": up}, table

    def grouping(self, table, wanted=lambda _: True):
        named, owner = self.field(table, wanted)
        return named | self.maybe(
            0.5 * is_moment(owner.types[named["column"]]), bucket=self.pick(["year", "month", "day"])
        )

    def condition(self, table):
        named, owner = self.field(table)
        data_type, values = owner.types[named["column"]], owner.column(named["column"])
        tests = [
            "is",
            "is_not",
            "is_not",
            "is_null",
            "not_null",
            "contains",
            "lacks",
            "starts_with",
            "ends_with",
            "matches",
        ]
        test = self.pick(tests + BOUNDS * 3 * is_flat(data_type))
        if test in ("is", "is_not"):
            texts = [self.text_for(data_type, values) for _ in range(self.pick([1, 3]))] + [None] * self.chance(0.2)
        elif test in BOUNDS:
            texts = [self.text_for(data_type, values) for _ in range(1 + (test == "between"))]
        else:
            texts = [self.pick(["a", "1", "0", "B"])] * ("null" not in test)
        return {**named, "test": test, "values": texts}

    def some_condition(self, table):
        """It may be on a table below."""
        children = self.tables.children(table.name)
        if not children or self.chance(0.6):
            return self.condition(table)
        child = self.pick(children)
        condition = self.condition(child)
        if condition["up"]:
            raise Unfit
        return {**condition, "child": child.name}

    def measure(self, table):
        aggregate = self.pick(["count", "distinct", "sum", "average", "median", "min", "max"])
        if aggregate == "count" and self.chance():
            return {"aggregate": aggregate, "name": self.name()}
        of, _ = self.field(table, is_number if aggregate in ("sum", "average", "median") else lambda _: True)
        return {"aggregate": aggregate, "of": of, "name": self.name()}

    def parts(self):
        into = [[self.name(), "text"] for _ in range(self.pick([1, 2, 3]))]
        return {"into": into, **self.maybe(0.6, separator=self.pick([",", "-", "a"]))}

    def conversion(self, table):
        column = self.data(table)
        own = table.types[column]
        targets = [
            "text",
            *["integer", "float", "decimal"] * 2 * is_number(own),
            *["integer"] * pa.types.is_boolean(own),
        ]
        targets += ["date", "timestamp"] * is_moment(own) + ["time"] * pa.types.is_timestamp(own)
        return {"column": column, "to": self.pick(targets), **self.maybe(into=self.name())}

    def keys(self, table, other):
        """Pairs of columns whose values can be equal."""

        def fit(our, their):
            types = table.types[our], other.types[their]
            if our in (table.key, table.link) or types[0] == types[1]:
                return types[0] == types[1]
            values = present(table.column(our) + other.column(their))
            are_plain = all(map(is_number, types)) and all(
                re.fullmatch(r"-?\d{1,3}(\.(0|5)0*)?", shown(own)) for own in values
            )
            return are_plain or {*types} == {pa.date32(), pa.timestamp("us")}

        pairs = [[our, their] for our in self.columns(table) for their in self.columns(other) if fit(our, their)]
        pairs = self.some(pairs, 1, 1 + self.chance(0.2))
        if len({our for our, _ in pairs}) < len(pairs) or len({their for _, their in pairs}) < len(pairs):
            raise Unfit
        return pairs

    def rule(self, table):
        kind = self.pick(["required", "unique", "range", "allowed"])
        column = self.pick(
            self.columns(table, (lambda own: is_number(own) or is_moment(own)) if kind == "range" else is_flat)
        )
        texts = [self.text_for(table.types[column], table.column(column)) for _ in range(2)]
        more = {"range": {"min": texts[0], "max": texts[1]}, "allowed": {"values": texts}}.get(kind, {})
        return {
            "rule": kind,
            "table": table.name,
            **({"columns": [column]} if kind == "unique" else {"column": column}),
            **more,
        }

    def settings(self, kind, table):
        names, into = self.columns(table), self.maybe(into=self.name())
        other = self.pick(self.tables.tables.values())
        match kind:
            case "rename":
                return {"column": self.pick(names), "to": self.name()}
            case "move":
                column, before = self.some(names, 2, 2)
                return {"column": column, **self.maybe(0.7, before=before)}
            case "drop" | "keep":
                return {"columns": self.some(names, 1, 1 if kind == "drop" else 5)}
            case "convert":
                return self.conversion(table)
            case "compute" if table.key and self.chance():
                return {"into": table.key, "expression": f'"{table.key}" * -2'}
            case "compute":
                return {"into": self.name(), "expression": f'"{self.pick(names)}" IS NULL'}
            case "row_id":
                return {"into": self.name(), "start": self.pick([1, -2, 2**53])}
            case "trim":
                return {"columns": [self.data(table, is_text)], "collapse": self.chance()}
            case "case":
                return {"column": self.data(table, is_text), "to": self.pick(["lower", "upper", "title"]), **into}
            case "replace":
                find, regex = self.pick([("a", False), (".", False), ("([a-z])", True), ("([0-9]+)", True)])
                return {
                    "column": self.data(table, is_text),
                    "find": find,
                    "with": self.pick(["", "<$1>"]),
                    "regex": regex,
                    **into,
                }
            case "extract":
                return {"column": self.data(table, is_text), "pattern": self.pick(["[a-z]+", "-([0-9])"]), **into}
            case "split":
                return {
                    "column": self.data(table, is_text),
                    "from_end": self.chance(),
                    "keep": self.chance(),
                    **self.parts(),
                }
            case "split_list":
                return {"column": self.data(table, is_text), **self.maybe(0.5, separator=","), **into}
            case "split_items":
                return {
                    "column": self.data(table, lambda own: is_list(own) and is_text(own.value_type)),
                    **self.parts(),
                }
            case "merge":
                return {"columns": self.some(names, 1, 3), "separator": self.pick(["", "-"]), "into": self.name()}
            case "filter":
                conditions = [self.some_condition(table) for _ in range(self.pick([1, 1, 2]))]
                return {"conditions": conditions, "any": self.chance(), "remove": self.chance()}
            case "filter_sql":
                return {"expression": f'"{self.pick(names)}" IS NOT NULL'}
            case "sort":
                return {"by": [{"column": name, "descending": self.chance()} for name in self.some(names)]}
            case "dedupe" | "drop_nulls":
                return {"columns": self.some(names, 0)}
            case "fill_down":
                return {"columns": [self.data(table)]}
            case "fill_nulls":
                column = self.data(table)
                return {"column": column, "value": self.new_text(table.types[column])}
            case "replace_values":
                column = self.data(table, is_flat)
                own, values = table.types[column], table.column(column)
                return {
                    "column": column,
                    "values": [[self.text_for(own, values), self.pick(["", self.new_text(own)])] for _ in range(2)],
                }
            case "edit_cell":
                column, row = self.data(table), self.pick(range(len(table.rows)))
                value = self.pick([None, self.new_text(table.types[column])])
                return {"column": column, "row": row + 1, "was": shown(table.rows[row][column]), "value": value}
            case "explode" if self.chance(0.2):
                return {"column": self.data(table, is_text), "separator": ",", "in_place": self.chance(0.25)}
            case "explode":
                return {"column": self.data(table, is_list), "in_place": self.chance(0.25)}
            case "flatten":
                return {"column": self.data(table, pa.types.is_struct)}
            case "parse":
                texts = {name: present(table.column(name)) for name in self.columns(table, is_text)}
                return {
                    "column": self.pick(
                        name for name, own in texts.items() if own and {*own} <= {"[1,2]", "[3]", "[-4,null]"}
                    )
                }
            case "pluck":
                column = self.data(table, lambda own: is_list(own) and fields_of(own.value_type))
                wanted, tested = (self.pick(table.types[column].value_type) for _ in range(2))
                test = self.maybe(0.5, where_field=tested.name, equals=self.text_for(tested.type))
                return {
                    "column": column,
                    "field": wanted.name,
                    "gather": self.pick(["list", "text", "first"]),
                    **test,
                    **into,
                }
            case "roll_up" if table.parent:
                how = self.pick(["list", "text", "first", "count", "sum", "average", "min", "max"])
                column = {"column": self.pick(self.columns(table, is_number) if how in ("sum", "average") else names)}
                return {
                    "gather": how,
                    "into": self.name(),
                    **self.maybe(0.5 if how in ("list", "first", "count") else 1, **column),
                }
            case "join":
                how = self.pick(["inner", "left", "full", "full", "semi", "anti"])
                return {"other": other.name, "how": how, "on": self.keys(table, other), **into}
            case "append":
                return {"tables": [self.pick(self.tables.tables) for _ in range(self.pick([1, 1, 2]))], **into}
            case "group":
                more = (
                    self.maybe(filters=[self.condition(table)])
                    | self.maybe(0.1, limit=2)
                    | self.maybe(0.8, into=self.name())
                )
                groups = [self.grouping(table) for _ in range(self.pick([0, 1, 1, 2]))]
                return {"groups": groups, "measures": [self.measure(table) for _ in range(2)], **more}
            case "pivot":
                groups = [self.grouping(table) for _ in range(self.pick([0, 1, 1]))]
                return {
                    "pivot": self.grouping(table, is_flat),
                    "groups": groups,
                    "measures": [self.measure(table)],
                    **self.maybe(0.8, into=self.name()),
                }
            case "unpivot":
                return {"columns": self.some(names, 1, 3), "names": self.name(), "values": self.name(), **into}
            case "sql":
                source = other if self.chance(0.3) else table
                query = f'SELECT * FROM "{source.name}"'
                if source.key and self.chance():
                    query = f'SELECT * FROM ({query} UNION ALL {query}) ORDER BY "{source.key}"'
                return {"query": query, **into}
            case "enforce":
                return {"rule": self.rule(table), **self.maybe(0.7, into=self.name())}
            case "date_part":
                column = self.data(table, is_moment)
                hours = ["hour", "minute", "second"] * pa.types.is_timestamp(table.types[column])
                return {"column": column, "part": self.pick(DATE_PARTS + hours), **into}
            case "format_date":
                pattern = self.pick(["%-d %B", "%a %d.%m.%y", "%j, %H:%M:%S", "%I %p %b"])
                return {"column": self.data(table, is_moment), "format": pattern, **into}
            case "round":
                way = self.pick(["nearest", "nearest", "down", "up"])
                return {"column": self.data(table, is_number), "places": self.pick([-1, 0, 1, 2]), "way": way, **into}
            case "calculate":
                operand = self.maybe(0.5, number=self.pick(["2", "0", "-0.5"])) or {"with": self.data(table, is_number)}
                operation = self.pick(["add", "subtract", "multiply", "divide"])
                return {"column": self.data(table, is_number), "operation": operation, **operand, **into}
            case "bins":
                column = self.data(table, lambda own: is_number(own) or is_moment(own))
                edges = ["-1", "0", "1.005", "2"] if is_number(table.types[column]) else ["1970-01-01", "2024-01-02"]
                return {"column": column, "edges": sorted(self.some(edges, 1, 3), key=edges.index), **into}
            case "conditional":
                gives = [{"value": "x"}, {"value": "y"}, {}, {"column": self.data(table, is_text)}]
                cases = [{"conditions": [self.some_condition(table)], **own} for own in self.some(gives)]
                return {"cases": cases, "otherwise": "z", "into": self.name()}
            case "turn_round":
                return {"column": self.data(table, is_text), **into}
            case "tidy_names":
                return {"style": "snake"}
            case "sample":
                return {
                    "rows": self.pick([0, 1, 3, 99]),
                    "which": self.pick(["first", "last", "random"]),
                    "seed": 7,
                    **into,
                }
            case "header_row":
                return {"row": self.pick(range(len(table.rows))) + 1, "keep_above": self.chance(), "keep_types": True}
            case "transpose":
                return {"into": self.name()}
            case "copy_table":
                return {"into": self.name()}
            case "rename_table":
                return {"to": self.name()}
            case "drop_table":
                return {}
        raise Unfit

    def step(self, kind):
        """Tables that are linked are chosen more often."""
        tables = list(self.tables.tables.values())
        table = self.random.choices(tables, [1 + 2 * bool(own.key) + 2 * bool(own.parent) for own in tables])[0]
        some_rows = {"where": [self.condition(table)]} if kind in WITH_WHERE and self.chance(0.35) else {}
        return {"step": kind, "table": table.name, **self.settings(kind, table), **some_rows}
