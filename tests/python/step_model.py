"""What each step does, on lists of dicts. Each function takes the tables, the step's table and the step's settings."""

import itertools
import json
import math
import re
import statistics
from dataclasses import replace
from datetime import date, datetime, time
from decimal import Decimal, localcontext

import pyarrow as pa
from step_everyday import calculated, date_part, rounded, sampled
from step_tables import Table, Tables, Unfit, free, present, shifted, shifts_of, stack
from step_values import About, Kept, exact, order, shown


def grouped(rows, key):
    groups = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return list(groups.values())


def each_text(table, step, change):
    values = [None if text is None else change(text) for text in table.column(step["column"])]
    return table.beside(step["column"], step.get("into"), values)


def values_of(tables, table, named):
    """The values of a column, which may be an ancestor's, or rounded to a period."""
    if named.get("up"):
        parent = tables[table.parent]
        above = values_of(tables, parent, {**named, "up": named["up"] - 1})
        by_id = dict(zip(parent.column(parent.key), above, strict=True))
        return [by_id.get(own) for own in table.column(table.link)]
    bucket = {
        None: lambda value: value,
        "year": lambda value: value.year,
        "month": lambda value: f"{value.year:04}-{value.month:02}",
        "day": lambda value: date(value.year, value.month, value.day),
    }[named.get("bucket")]
    return [None if value is None else bucket(value) for value in table.column(named["column"])]


def sides(value, text):
    """A cell and a step's text, as two things to compare."""
    match value:
        case str() | list() | dict():
            return shown(value), text
        case bool():
            return value, text == "true"
        case float():
            return order(value), order(int(text) if re.fullmatch(r"-?\d+", text) else float(text))
        case int() | Decimal():
            return order(value), order(math.nan if text == "NaN" else Decimal(text))
        case datetime() if len(text) == 10:
            return value.date(), date.fromisoformat(text)
        case datetime():
            return value, datetime.fromisoformat(text).replace(tzinfo=value.tzinfo)
        case date():
            return order(value), order(datetime.fromisoformat(text))
    return value, time.fromisoformat(text)


def passes(value, test, texts):
    if test in ("is_not", "lacks", "not_null"):
        return not passes(value, {"is_not": "is", "lacks": "contains", "not_null": "is_null"}[test], texts)
    if value is None or test == "is_null":
        return value is None and (test == "is_null" or None in texts)
    if test in ("contains", "starts_with", "ends_with"):
        method = {"contains": str.__contains__, "starts_with": str.startswith, "ends_with": str.endswith}[test]
        return method(shown(value).lower(), texts[0].lower())
    if test == "matches":
        return bool(re.search(texts[0], shown(value)))
    signs = [(own > other) - (own < other) for own, other in (sides(value, text) for text in present(texts))]
    if test == "is":
        return 0 in signs
    allowed = {"less": [-1], "at_most": [-1, 0], "greater": [1], "at_least": [0, 1], "between": [0, 1]}[test]
    return signs[0] in allowed and (test != "between" or signs[1] <= 0)


def through_child(tables, table, condition):
    """A row passes if any of its children does. It passes a denial if none of them is what is denied."""
    child = tables[condition["child"]]
    denied = {"is_not": "is", "lacks": "contains", "is_null": "not_null"}.get(condition["test"])
    test, texts = denied or condition["test"], condition["values"]

    def has(own):
        values = [row[condition["column"]] for row in child.rows if row[child.link] == own]
        is_gap_wanted = test == "is" and None in texts and not present(values)
        return is_gap_wanted or any(passes(value, test, texts) for value in present(values))

    return [has(own) != bool(denied) for own in table.column(table.key)]


def meeting(tables, table, conditions, joint=all):
    tests = [
        through_child(tables, table, own)
        if "child" in own
        else [passes(value, own["test"], own["values"]) for value in values_of(tables, table, own)]
        for own in conditions
    ]
    return [joint(test[row] for test in tests) for row in range(len(table.rows))]


def where(table, mask):
    return table.with_rows(row for row, is_kept in zip(table.rows, mask, strict=True) if is_kept)


def aggregated(aggregate, values):
    values = present(values)
    if aggregate in ("count", "distinct"):
        return len(values if aggregate == "count" else set(map(order, values)))
    if not values:
        return None
    if aggregate in ("min", "max"):
        return {"min": min, "max": max}[aggregate](values, key=order)
    if aggregate == "sum" and not isinstance(values[0], float):
        with localcontext(prec=99):
            total = sum(values)
        if abs(total) > 10**30:
            raise Unfit
        return Kept(total)
    floats = sorted(map(float, values), key=order)
    scale = sum(abs(value) for value in floats if math.isfinite(value))
    if aggregate == "median":
        middle = floats[(len(floats) - 1) // 2 : len(floats) // 2 + 1]
        return About(statistics.fmean(middle) if math.isfinite(middle[0]) else sum(middle), scale)
    return About(sum(floats) / (len(floats) if aggregate == "average" else 1), scale)


def gathered(how, values):
    if how == "text":
        return ", ".join(map(shown, present(values))) if present(values) else None
    return values if how == "list" else next(iter(values), None)


def cut(text, separator, most=None, from_end=False):
    if most == 1:
        return [text.strip()]
    if not separator:
        text = text.strip()
    parts = (text.rsplit if from_end else text.split)(separator, most - 1 if most else -1)
    return [part.strip() for part in parts] or [""]


def parts_of(text, step):
    parts = [] if text is None else cut(text, step.get("separator"), len(step["into"]), step.get("from_end"))
    return {name: (parts[place:] or [""])[0] or None for place, (name, _) in enumerate(step["into"])}


def fields_of(data_type):
    return [own.name for own in data_type] if pa.types.is_struct(data_type) else None


def flattened(table, column, keys):
    place, records = list(table.types).index(column), table.column(column)
    table = table.without([column])
    for offset, key in enumerate(keys):
        table = table.put(free(f"{column}_{key}", table.types), [own and own[key] for own in records], place + offset)
    return table


def converted(value, to):
    """The new value, and the words of the note that it calls for."""
    if to == "text":
        return shown(value), None
    if isinstance(value, datetime) and to != "timestamp":
        lost = "The date was dropped" if to == "time" else "time of day" if value.time() != time() else None
        return value.date() if to == "date" else value.time(), lost
    if isinstance(value, date):
        return Kept(value), None
    if isinstance(value, bool):
        return int(value), None
    if shown(value) == "NaN":
        return (value, None) if to == "float" else (None, "became null")
    if to == "float":
        is_rounded = math.isfinite(value) and exact(float(value)) != exact(value)
        if is_rounded and float(value) % 1:
            raise Unfit
        return float(value), "rounded" if is_rounded else None
    if not math.isfinite(value):
        return None, None
    if to == "decimal":
        return Kept(Decimal(shown(value)) if value else 0), None
    return int(exact(value)) if exact(value).denominator == 1 and -(2**63) <= exact(value) < 2**63 else None, None


def new_value(data_type, text):
    """What a step's text is in a column of this type."""
    if text is None or pa.types.is_string(data_type):
        return text
    if pa.types.is_nested(data_type):
        return json.loads(text)
    if pa.types.is_boolean(data_type):
        return text == "true"
    if pa.types.is_floating(data_type):
        return float(text)
    if pa.types.is_decimal(data_type):
        return Decimal(text)
    if pa.types.is_integer(data_type):
        return int(text)
    if pa.types.is_timestamp(data_type):
        return datetime.fromisoformat(text + "Z" * bool(data_type.tz))
    return (date if pa.types.is_date(data_type) else time).fromisoformat(text)


def with_values(table, column, changes):
    """`changes` has, for each row, None or a list of the new text."""
    data_type = table.types[column]
    loose = Kept if pa.types.is_decimal(data_type) or pa.types.is_nested(data_type) else lambda value: value
    pairs = zip(table.column(column), changes, strict=True)
    return table.put(column, [loose(new_value(data_type, new[0]) if new else old) for old, new in pairs])


def contents(tables, table, row, across_parents):
    """All that a row holds but for the numbers that link it, with its children."""
    families = (
        tuple(contents(tables, child, own, True) for own in child.rows if own[child.link] == row[table.key])
        for child in tables.children(table.name)
    )
    return *(order(row[name]) for name in data_columns(table, across_parents)), *families


def data_columns(table, across_parents):
    numbers = {table.key, table.parent and table.index, across_parents and table.link}
    return [name for name in table.types if name not in numbers]


def summary(tables, table, step):
    """The rows of each group, the names of the groups' columns, and a function that measures some rows."""

    def label(named):
        return "_".join(present([named["column"], named.get("bucket")]))

    keys = [values_of(tables, table, named) for named in step["groups"]]
    rows = [row for row, is_kept in enumerate(meeting(tables, table, step.get("filters", []))) if is_kept]
    groups = grouped(rows, lambda row: tuple(order(own[row]) for own in keys)) if keys else [rows]
    made = Table(table.name, {}, [{} for _ in groups])
    for named, own in zip(step["groups"], keys, strict=True):
        made = made.put(free(label(named), made.types), [own[group[0]] for group in groups])

    def measure(wanted, rows):
        values = values_of(tables, table, wanted["of"]) if "of" in wanted else range(len(table.rows))
        return aggregated(wanted["aggregate"], [values[row] for row in rows])

    return groups, made, measure


def sorted_rows(rows, sorts):
    for by in reversed(sorts):
        filled = [row for row in rows if row[by["column"]] is not None]
        filled.sort(key=lambda row, by=by: order(row[by["column"]]), reverse=by["descending"])
        rows = filled + [row for row in rows if row[by["column"]] is None]
    return rows


def matches(table, other, on):
    """For each of our rows, the places of theirs that match it."""

    def key(row, names):
        values = [row[name] for name in names]
        return None if None in values else [order(value) for value in values]

    theirs = [key(row, [name for _, name in on]) for row in other.rows]
    ours = [key(row, [name for name, _ in on]) for row in table.rows]
    return [[place for place, their in enumerate(theirs) if our is not None and our == their] for our in ours]


class Steps:
    """Each returns the changed table if it changes one in the usual way."""

    def rename(tables, table, step):
        return table.renamed(step["column"], step["to"])

    def move(tables, table, step):
        names = [name for name in table.types if name != step["column"]]
        names.insert(names.index(step["before"]) if "before" in step else len(names), step["column"])
        return table.only(names)

    def drop(tables, table, step):
        return table.without(step["columns"])

    def keep(tables, table, step):
        links = [name for name in table.types if name in (table.key, table.link) and name not in step["columns"]]
        return table.only(links + step["columns"])

    def convert(tables, table, step):
        old = table.column(step["column"])
        new = [(None, None) if value is None else converted(value, step["to"]) for value in old]
        if step["to"] == "decimal" and any(len(shown(value)) > 18 or "e" in shown(value) for value in present(old)):
            raise Unfit
        tables.words += present(words for _, words in new)
        tables.problems[step["column"]] = new.count((None, None)) - old.count(None)
        return table.beside(step["column"], step.get("into"), [value for value, _ in new])

    def compute(tables, table, step):
        column, change = re.fullmatch(r'"(.*)" (IS NULL|\* -2)', step["expression"]).groups()
        if change == "IS NULL":
            return table.put(step["into"], [value is None for value in table.column(column)])
        tables.add(table.put(column, [own * -2 for own in table.column(column)]))
        for child in tables.children(table.name):
            tables.add(child.put(child.link, [own and own * -2 for own in child.column(child.link)]))

    def row_id(tables, table, step):
        return table.put(step["into"], range(step["start"], step["start"] + len(table.rows)), 0)

    def trim(tables, table, step):
        change = (lambda text: " ".join(text.split())) if step["collapse"] else str.strip
        return each_text(table, {"column": step["columns"][0]}, change)

    def case(tables, table, step):
        def title(text):
            return " ".join(word[:1].upper() + word[1:].lower() for word in text.split(" "))

        return each_text(table, step, {"lower": str.lower, "upper": str.upper, "title": title}[step["to"]])

    def replace(tables, table, step):
        if step["regex"]:
            return each_text(table, step, lambda text: re.sub(step["find"], step["with"].replace("$", "\\"), text))
        return each_text(table, step, lambda text: text.replace(step["find"], step["with"]))

    def extract(tables, table, step):
        return each_text(table, step, lambda text: next(iter(re.findall(step["pattern"], text)), None))

    def split(tables, table, step):
        place = list(table.types).index(step["column"]) + 1
        parts = [parts_of(text, step) for text in table.column(step["column"])]
        for offset, (name, _) in enumerate(step["into"]):
            table = table.put(name, [own[name] for own in parts], place + offset)
        return table if step["keep"] else table.without([step["column"]])

    def split_list(tables, table, step):
        return each_text(table, step, lambda text: cut(text, step.get("separator")))

    def split_items(tables, table, step):
        return each_text(table, {"column": step["column"]}, lambda texts: [parts_of(text, step) for text in texts])

    def merge(tables, table, step):
        rows = (present(shown(row[name]) for name in step["columns"]) for row in table.rows)
        return table.put(step["into"], [step["separator"].join(texts) if texts else None for texts in rows])

    def filter(tables, table, step):
        mask = meeting(tables, table, step["conditions"], any if step["any"] else all)
        return where(table, [own != step["remove"] for own in mask])

    def filter_sql(tables, table, step):
        return where(table, [value is not None for value in table.column(step["expression"].split('"')[1])])

    def sort(tables, table, step):
        return table.with_rows(sorted_rows(table.rows, step["by"]))

    def dedupe(tables, table, step):
        def key(row):
            return tuple(order(row[name]) for name in step["columns"]) or contents(tables, table, row, False)

        return table.with_rows(group[0] for group in grouped(table.rows, key))

    def drop_nulls(tables, table, step):
        return where(table, [all(row[name] is not None for name in step["columns"] or row) for row in table.rows])

    def fill_nulls(tables, table, step):
        return with_values(
            table, step["column"], [own is None and [step["value"]] for own in table.column(step["column"])]
        )

    def fill_down(tables, table, step):
        values = table.column(step["columns"][0])
        return table.put(step["columns"][0], [([None, *present(values[: row + 1])])[-1] for row in range(len(values))])

    def replace_values(tables, table, step):
        def is_old(value, text):
            return passes(value, "is", [text + "T00:00:00" * (isinstance(value, datetime) and len(text) == 10)])

        values = table.column(step["column"])
        changes = [[new or None for old, new in reversed(step["values"]) if is_old(value, old)] for value in values]
        return with_values(table, step["column"], changes)

    def edit_cell(tables, table, step):
        changes = [row + 1 == step["row"] and [step["value"]] for row in range(len(table.rows))]
        return with_values(table, step["column"], changes)

    def explode(tables, table, step):
        column = step["column"]
        keys = None if "separator" in step else fields_of(table.types[column].value_type)
        if "separator" in step:
            table = each_text(table, step, lambda text: cut(text, step["separator"]))
        if step["in_place"]:
            long = table.with_rows({**row, column: item} for row in table.rows for item in row[column] or [None])
            return flattened(long, column, keys) if keys else long
        parent = table.without([column])
        if not table.key:
            parent = replace(parent, key=free("_id", table.types))
            parent = parent.put(parent.key, range(1, len(table.rows) + 1), 0)
        link, index = free("_parent", keys or []), free("_index", keys or [])
        rows = [
            {link: own, index: place, **({key: item and item[key] for key in keys} if keys else {"value": item})}
            for own, items in zip(parent.column(parent.key), table.column(column), strict=True)
            for place, item in enumerate(items or [])
        ]
        name, names = free(f"{table.name}_{column}", tables.tables), dict.fromkeys([link, index, *(keys or ["value"])])
        tables.add(parent)
        tables.add(Table(name, names, rows, None, table.name, link, index, column))

    def flatten(tables, table, step):
        return flattened(table, step["column"], fields_of(table.types[step["column"]]))

    def parse(tables, table, step):
        return each_text(table, step, json.loads)

    def pluck(tables, table, step):
        def plucked(items):
            if "where_field" in step:
                items = [item for item in items if passes(item and item[step["where_field"]], "is", [step["equals"]])]
            return gathered(step["gather"], [item and item[step["field"]] for item in items])

        return each_text(table, step, plucked)

    def roll_up(tables, table, step):
        parent, names = tables[table.parent], [step["column"]] if "column" in step else data_columns(table, True)
        if not names:
            raise Unfit

        def rolled(own):
            rows = [row for row in table.only(list(table.types)).rows if row[table.link] == own]
            values = [row[names[0]] if len(names) == 1 else {name: row[name] for name in names} for row in rows]
            if step["gather"] in ("list", "text", "first"):
                return gathered(step["gather"], values)
            return aggregated(step["gather"], values if "column" in step else rows)

        tables.add(parent.put(step["into"], map(rolled, parent.column(parent.key))))

    def join(tables, table, step):
        other, how = tables[step["other"]], step["how"]
        found = matches(table, other, step["on"])
        if how in ("semi", "anti"):
            return tables.result(table, where(table, [bool(own) == (how == "semi") for own in found]), step.get("into"))
        pairs = [
            (row, other.rows[place] if place is not None else {})
            for row, places in zip(table.rows, found, strict=True)
            for place in places or [None] * (how != "inner")
        ]
        if how == "full":
            alone = [row for place, row in enumerate(other.rows) if not any(place in own for own in found)]
            pairs += [
                ({**dict.fromkeys(table.types), **{our: row[their] for our, their in step["on"]}}, row) for row in alone
            ]
        joined = table.with_rows(ours for ours, _ in pairs)
        for our, their in step["on"]:
            if how == "full" and table.types[our] != other.types[their]:
                joined = joined.put(our, map(Kept, joined.column(our)))
        for name in other.without([other.key, *(their for _, their in step["on"])]).types:
            wanted = name if free(name, table.types) == name else f"{other.name}_{name}"
            joined = joined.put(free(wanted, joined.types), [theirs.get(name) for _, theirs in pairs])
        tables.result(table, joined, step.get("into"))

    def append(tables, table, step):
        before, into = Tables(dict(tables.tables)), step.get("into")
        parts = [table, *(tables[name] for name in step["tables"])]
        if any(part.came_along for part in parts[1:]):
            raise Unfit
        parents = [tables[name] for name in dict.fromkeys(present(part.parent for part in parts))]
        shifts = dict(zip((parent.name for parent in parents), shifts_of(parents), strict=True))
        parts = [shifted(part, part.link, shifts[part.parent]) if part.parent else part for part in parts]
        for part in parts[1:]:
            tables[part.name].went_early |= bool(part.parent and part.parent != table.parent)
        parent = table.parent if len(parents) == 1 and not into else None
        stack(tables, before, into or table.name, parts, bool(into), parent=parent)
        whole = tables[into or table.name]
        if parent and not {None, *tables[parent].column(tables[parent].key)}.issuperset(whole.column(whole.link)):
            tables.add(replace(whole, parent=None, link=None))

    def group(tables, table, step):
        groups, made, measure = summary(tables, table, step)
        for wanted in step["measures"]:
            made = made.put(wanted["name"], [measure(wanted, rows) for rows in groups])
        tables.result(table, made.with_rows(made.rows[: step.get("limit")]), step.get("into"))

    def pivot(tables, table, step):
        groups, made, measure = summary(tables, table, step)
        across = values_of(tables, table, step["pivot"])
        firsts = [{"value": group[0]} for group in grouped(across, order)]
        for first in sorted_rows(firsts, [{"column": "value", "descending": False}]):
            text = shown(first["value"])
            name = "null" if text is None else text if text.strip() else "empty"
            cells = [[row for row in rows if order(across[row]) == order(first["value"])] for rows in groups]
            made = made.put(
                free(name, made.types), [measure(step["measures"][0], rows) if rows else None for rows in cells]
            )
        if not made.types:
            raise Unfit
        tables.result(table, made, step.get("into"))

    def unpivot(tables, table, step):
        rows = [
            {**row, step["names"]: name, step["values"]: Kept(row[name])}
            for row in table.rows
            for name in step["columns"]
        ]
        names = [*table.without(step["columns"]).types, step["names"], step["values"]]
        tables.result(table, table.with_rows(rows).only(names), step.get("into"))

    def sql(tables, table, step):
        source = tables[step["query"].split('"')[1]]
        by_key = [{"column": source.key, "descending": False}]
        rows = sorted_rows(source.rows * 2, by_key) if "UNION ALL" in step["query"] else source.rows
        is_in_place = source is table and "into" not in step
        made = (table if is_in_place else source.plain(table.name)).with_rows(rows)
        tables.result(table, made, step.get("into"))

    def enforce(tables, table, step):
        rule = step["rule"]
        values = table.column(rule.get("column") or rule["columns"][0])
        seen = [order(value) for value in values]
        fails = {
            "required": lambda row, value: value is None,
            "unique": lambda row, value: value is not None and seen[row] in seen[:row],
            "range": lambda row, value: value is not None and not passes(value, "between", [rule["min"], rule["max"]]),
            "allowed": lambda row, value: value is not None and not passes(value, "is", rule["values"]),
        }[rule["rule"]]
        failing = [fails(row, value) for row, value in enumerate(values)]

        def move_out(source, moved):
            tables.add(moved)
            for child in tables.children(source.name):
                rows = where(child, [own in moved.column(moved.key) for own in child.column(child.link)])
                name = free(f"{moved.name}_{child.made_from}", tables.tables)
                move_out(child, replace(rows, name=name, parent=moved.name, came_along=False))

        if "into" in step:
            move_out(table, replace(where(table, failing), name=step["into"], parent=None, link=None, came_along=False))
        return where(table, [not own for own in failing])

    def date_part(tables, table, step):
        return each_text(table, step, lambda value: date_part(value, step["part"]))

    def format_date(tables, table, step):
        return each_text(table, step, lambda value: value.strftime(step["format"]))

    def round(tables, table, step):
        return each_text(table, step, lambda value: rounded(value, step["places"], step["way"]))

    def calculate(tables, table, step):
        number = step.get("number")
        others = (
            [(Decimal if "." in number else int)(number)] * len(table.rows) if number else table.column(step["with"])
        )
        pairs = zip(table.column(step["column"]), others, strict=True)
        return table.beside(step["column"], step.get("into"), [calculated(a, step["operation"], b) for a, b in pairs])

    def bins(tables, table, step):
        edges = step["edges"]
        names = [f"under {edges[0]}", *map(" to under ".join, itertools.pairwise(edges)), f"{edges[-1]} and up"]

        def name(value):
            return None if shown(value) == "NaN" else names[sum(passes(value, "at_least", [edge]) for edge in edges)]

        return each_text(table, step, name)

    def conditional(tables, table, step):
        masks = [meeting(tables, table, case["conditions"]) for case in step["cases"]]

        def value(place, row):
            cases = [case for case, mask in zip(step["cases"], masks, strict=True) if mask[place]]
            case = cases[0] if cases else {"value": step["otherwise"]}
            return row[case["column"]] if "column" in case else case.get("value")

        return table.put(step["into"], itertools.starmap(value, enumerate(table.rows)))

    def turn_round(tables, table, step):
        def turned(text):
            parts = cut(text, ",")
            return (
                " ".join(reversed(parts))
                if len(parts) == 2 and all(re.search(r"[^\W\d_]", own) for own in parts)
                else text
            )

        return each_text(table, step, turned)

    def tidy_names(tables, table, step):
        links = (table.key, table.link, table.parent and table.index)
        names = {name: "_".join(re.findall(r"[^\W_]+", name)) for name in table.types if name not in links}
        if len({*names.values()}) < len(names) or not all(re.fullmatch("[a-z0-9_]+", name) for name in names):
            raise Unfit
        for old, new in names.items():
            table = table.renamed(old, new)
        return table

    def sample(tables, table, step):
        total, wanted = len(table.rows), step["rows"]
        masks = {
            "first": [row < wanted for row in range(total)],
            "last": [row >= total - wanted for row in range(total)],
        }
        mask = masks.get(step["which"], sampled(total, wanted, step["seed"]))
        tables.result(table, where(table, mask), step.get("into"))

    def header_row(tables, table, step):
        header, links = step["row"] - 1, (table.key, table.link, table.parent and table.index)
        if any(isinstance(value, float) for value in table.rows[header].values()):
            raise Unfit
        names = {old: old if old in links else shown(new) or old for old, new in table.rows[header].items()}
        is_plain = all(re.fullmatch(r"[\w.:-]+", name) for name in names.values())
        if not is_plain or len({name.lower() for name in names.values()}) < len(names):
            raise Unfit
        for old, new in names.items():
            table = table.renamed(old, new)
        return where(table, [row > header or (row < header and step["keep_above"]) for row in range(len(table.rows))])

    def transpose(tables, table, step):
        if any(map(pa.types.is_nested, table.types.values())):
            raise Unfit
        rows = [
            {"name": name, **{f"row_{row}": Kept(value) for row, value in enumerate(table.column(name), 1)}}
            for name in data_columns(table, True)
        ]
        if not rows:
            raise Unfit
        tables.result(table, Table(table.name, dict.fromkeys(rows[0]), rows), step["into"])

    def copy_table(tables, table, step):
        tables.result(table, table, step["into"])

    def rename_table(tables, table, step):
        for child in tables.children(table.name):
            tables.add(replace(child, parent=step["to"]))
        renamed = replace(table, name=step["to"])
        tables.tables = {own.name: own for own in (renamed if own is table else own for own in tables.tables.values())}

    def drop_table(tables, table, step):
        for child in tables.children(table.name):
            tables.words.append(f"{child.name} went with it")
            Steps.drop_table(tables, child, step)
        del tables.tables[table.name]
        if not tables.tables:
            raise Unfit


def on_some_rows(tables, table, step):
    """What a step with `where` makes of a table. It leaves a column's change of type to the plain tests."""
    mask = meeting(tables, table, step["where"])
    tables.words.append(f"On {sum(mask)} of {len(mask)} row")
    chosen = where(table, mask)
    if table.key and table.key in (step.get("into"), step.get("column")):
        raise Unfit
    if step["step"] in ("group", "pivot"):
        getattr(Steps, step["step"])(tables, chosen, step)
        return None
    made = getattr(Steps, step["step"])(tables, chosen, step)
    if made is None:
        return None
    keeps_type = (
        step["step"] in ("fill_nulls", "fill_down", "replace_values")
        or all(pa.types.is_string(table.types[name]) for name in step.get("columns", [step.get("column")]) if name)
        and step["step"] in ("trim", "case", "replace")
    )
    targets = [own[0] for own in step["into"]] if isinstance(step.get("into"), list) else [step.get("into")]
    if not keeps_type and any(name is None or name in table.types for name in targets):
        raise Unfit
    names = list(made.types)
    for place, name in enumerate(table.types):
        if name not in names:
            names.insert(place, name)
    new = iter(made.rows)
    rows = [
        {**dict.fromkeys(names), **row, **(next(new) if is_chosen else {})}
        for row, is_chosen in zip(table.rows, mask, strict=True)
    ]
    return table.with_rows(rows).only(names)


def after(tables, step):
    """The tables after a step. Those that are given stay as they are."""
    tables = Tables({name: replace(table) for name, table in tables.tables.items()})
    table = tables[step["table"]]
    changed = (on_some_rows if "where" in step else getattr(Steps, step["step"]))(tables, table, step)
    if changed is not None:
        tables.settle(table, changed)
    return tables
