"""The model's tables, and how their links are kept."""

import re
from dataclasses import dataclass, field, replace
from decimal import Decimal

from step_values import Kept


class Unfit(Exception):
    """The step would be refused, or the model has no view on it."""


@dataclass
class Table:
    name: str
    # Each column's Arrow type as the command last wrote it, or None for a column that is new.
    types: dict
    rows: list
    key: str | None = None
    parent: str | None = None
    link: str | None = None
    index: str | None = None
    made_from: str | None = None
    came_along: bool = False
    went_early: bool = False
    copied_key: str | None = None

    def column(self, name):
        return [row[name] for row in self.rows]

    def with_rows(self, rows):
        return replace(self, rows=[dict(row) for row in rows])

    def only(self, names):
        return replace(self, types={name: self.types.get(name) for name in names}).with_rows(
            {name: row[name] for name in names} for row in self.rows
        )

    def put(self, name, values, place=None):
        """Sets a column, which goes at `place` or last if it is new."""
        names = list(self.types)
        if name not in names:
            names.insert(len(names) if place is None else place, name)
        return self.with_rows({**row, name: value} for row, value in zip(self.rows, values, strict=True)).only(names)

    def beside(self, column, into, values):
        return self.put(into or column, values, list(self.types).index(column) + 1)

    def without(self, names):
        return self.only([name for name in self.types if name not in names])

    def renamed(self, old, new):
        def swap(name):
            return new if name == old else name

        moved = self.put(new, self.column(old), list(self.types).index(old)).without({old} - {new})
        return replace(moved, key=swap(self.key), link=swap(self.link))

    def plain(self, name):
        return Table(name, self.types, self.rows)


@dataclass
class Tables:
    tables: dict
    # What the step must say, and how many problems it must find in each column.
    words: list = field(default_factory=list)
    problems: dict = field(default_factory=dict)

    def __getitem__(self, name):
        return self.tables[name]

    def add(self, table):
        self.tables[table.name] = table

    def children(self, name):
        return [table for table in self.tables.values() if table.parent == name]

    def result(self, table, made, into):
        """A step's result is a new plain table, or takes its table's place."""
        if into:
            return self.add(replace(made.plain(into), copied_key=made.key))
        self.settle(table, made)

    def settle(self, before, after):
        """Takes a table whose rows were picked from those of `before`."""
        if not after.types:
            raise Unfit
        if before.parent:
            known = {None, *self[before.parent].column(self[before.parent].key)}
            if after.link not in after.types or not known.issuperset(after.column(after.link)):
                after = replace(after, parent=None, link=None)
        if before.key and after.key not in after.types:
            after = replace(after, key=None)
            for child in self.children(before.name):
                self.words.append(f"{child.name} is no longer linked")
                self.add(replace(child, parent=None, link=None))
        if not (before.key and after.key):
            return self.add(after)
        old, new = after.column(after.key), []
        top = max([0, *before.column(before.key), *filter(None, old)])
        for own in old:
            new.append(max([top, *new]) + 1 if own is None or own in new else own)
        self.add(after.put(after.key, new))
        for child in self.children(before.name):
            rows = [row for row in child.rows if row[child.link] in {None, *old}]
            for was, now in zip(old, new, strict=True):
                if was not in (None, now):
                    rows += [{**row, child.link: now} for row in child.rows if row[child.link] == was]
            self.settle(child, child.with_rows(rows))


def free(wanted, taken):
    names = (wanted if n == 1 else f"{wanted}_{n}" for n in range(1, 9999))
    return next(name for name in names if name.lower() not in map(str.lower, taken))


def present(values):
    return [value for value in values if value is not None]


def lined_up(parts):
    """Gives the parts' keys one name, and their links one name."""
    taken = [name for part in parts for name in part.types]

    def claim(name):
        taken.append(free(name, taken))
        return taken[-1]

    def is_made_up(name):
        return re.fullmatch(r"_id(_\d+)?", name)

    key = next((part.key for part in parts if part.key), None)
    is_copy = [key and is_made_up(key) and not part.key and part.copied_key == key for part in parts]
    parts = [part.without([key]) if place and is_copy[place] else part for place, part in enumerate(parts)]
    named = [part.key if part.key and not is_made_up(part.key) else None for part in parts]
    for role in ("key", "link"):
        name = next((getattr(part, role) for part in parts if getattr(part, role)), None)

        def is_in_the_way(part, name, role=role):
            return name in part.types and getattr(part, role) != name and (role == "key" or part.parent)

        name = claim(name) if is_in_the_way(parts[0], name) else name
        parts = [
            part.renamed(name, claim(f"{part.name}_{name}")) if is_in_the_way(part, name) else part for part in parts
        ]
        parts = [part.renamed(getattr(part, role), name) if getattr(part, role) else part for part in parts]
    return [
        part.put(own, part.column(part.key)) if own and own not in part.types else part
        for part, own in zip(parts, named, strict=True)
    ]


def shifts_of(parts):
    shifts, taken, top = [], set(), 0
    for part in parts:
        ids = part.column(part.key) if part.key else range(1, len(part.rows) + 1)
        shifts.append(0 if part.key and taken.isdisjoint(ids) else top + 1 - min([1, *ids]))
        top = max(top, shifts[-1] + max([0, *ids]))
        taken.update(own + shifts[-1] for own in ids)
    return shifts


def shifted(table, column, shift):
    return table.put(column, [None if own is None else own + shift for own in table.column(column)])


def stack(tables, before, name, parts, is_new, **links):
    """Puts `parts` one below another as table `name`, and their children likewise. `before` has the tables as they were."""
    parts, shifts = lined_up(parts), shifts_of(parts)
    key = next((part.key for part in parts if part.key), None)
    link = next((part.link for part in parts if part.link), None)
    numbered = [
        shifted(part, key, shift)
        if part.key
        else part.put(key, range(shift + 1, shift + 1 + len(part.rows)), 0)
        if key
        else part
        for part, shift in zip(parts, shifts, strict=True)
    ]
    names = list(dict.fromkeys(own for part in numbered for own in part.types))
    if len(names) != len({own.lower() for own in names}):
        raise Unfit
    rows = [
        {own: row.get(own) if own in (key, link) else Kept(row.get(own)) for own in names}
        for part in numbered
        for row in part.rows
    ]
    if any(isinstance(row[link], str | float | Decimal) for row in rows if link):
        raise Unfit
    whole = replace(parts[0], name=name, types=dict.fromkeys(names), rows=rows, key=key, copied_key=None, **links)
    tables.add(replace(whole, link=link if whole.parent else None))
    families = {}
    for slot, (part, shift) in enumerate(zip(parts, shifts, strict=True)):
        lists = [child.made_from for child in before.children(part.name)]
        for place, child in enumerate(before.children(part.name)):
            if child.went_early:
                raise Unfit
            family = families.setdefault((child.made_from, lists[:place].count(child.made_from)), [])
            family.append((slot, shifted(child, child.link, shift)))
    for (made_from, _), family in families.items():
        is_own = not is_new and family[0][0] == 0
        own = family[0][1].name if is_own else free(f"{name}_{made_from}", tables.tables)
        stack(tables, before, own, [child for _, child in family], not is_own, parent=name)
        for slot, child in family:
            tables[child.name].came_along |= bool(is_new or slot)
