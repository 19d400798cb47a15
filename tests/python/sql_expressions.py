"""Random expressions of a given type.

In a template, `{int}` is a new expression of that type. Where the dialects differ, `«ours¦DuckDB's»` has both,
and `{int:a}` is the same expression each time that `a` comes.
"""

import re

UNITS = ["second", "minute", "hour", "day", "week", "month", "quarter", "year"]

LEAVES = {
    "int": (["id", "n", "n"], ["0", "1", "2", "3", "(-2)", "10"]),
    "big": (["big"], ["9007199254740993"]),
    "float": (["x", "y"], ["1e0", "2.5e0", "(-0e0)"]),
    "tame": (["y", "n"], ["2.5e0"]),
    "exact": (["p", "n"], ["0.1", "0.07", "1.005", "(-2.5)", "0.3"]),
    "text": (["k", "s"], ["'a'", "'York'", "''", "','"]),
    "bool": (["b"], ["true", "false"]),
    "date": (["d"], ["DATE '2024-01-31'", "DATE '9999-12-31'"]),
    "time": (["ts"], ["TIMESTAMP '2024-02-29 12:00:00'", "TIMESTAMP '9999-12-31 23:59:59'"]),
    "list": (["l"], ["[1, 2, 3]"]),
    "json": (["js"], ['\'{"a": [1, {"b": 2}]}\'']),
}

CHOICES = {
    "unit": UNITS,
    "than": ["=", "<>", "<", "<=", ">", ">=", "IS DISTINCT FROM", "IS NOT DISTINCT FROM"],
    "not": ["", "NOT "],
    "small": ["0", "1", "2", "3"],
    "path": ["$.a", "$.b.c", "$.l[2]", "$.l[1]", "$[1]", "$.a[1].b", "$", "$.l[#-1]"],
    "pattern": ["%Y-%m-%d", "%d/%m/%y %H:%M", "%b %-d, %Y", "%j %A %I%p", "%H:%M:%S.%f", "%G-%V-%u"],
}

FOR_ANY_TYPE = [
    "coalesce({T}, {T})",
    "CASE WHEN {bool} THEN {T} WHEN {bool} THEN {T} END",
    "if({bool}, {T}, {T})",
    "nullif({T}, {T})",
    "greatest({T}, {T})",
    "least({T}, {T})",
]

TEMPLATES = {
    "int": """({int} + {int}); ({int} - {int}); ({int} * {int}); (-{int}); abs({int}); sign({int}); sign({float})
        ({int:a} % «{int:b}¦nullif({int:b}, 0)»); mod({int:a}, «{int:b}¦nullif({int:b}, 0)»)
        ({int:a} // «{int:b}¦nullif({int:b}, 0)»); round({int}, -1); CAST({bool} AS BIGINT)
        length({text}); strlen({text}); strpos({text}, {text}); «locate({text:a}, {text:b})¦strpos({text:b}, {text:a})»
        unicode({text}); len({list}); list_count({list}); list_unique({list}); ({list})[{int}]; list_min({list})
        list_max({list}); «list_last({list:a})¦({list:a})[-1]»; len(string_split({text}, ','))
        year({moment}); month({moment}); day({moment}); quarter({moment}); week({moment}); hour({time}); minute({time})
        second({time}); dayofyear({moment}); isodow({moment}); isoyear({moment}); yearweek({moment}); decade({moment})
        century({moment}); «dayofweek({moment:a})¦(dayofweek({moment:a}) + 1)»; extract(dow FROM {moment})
        date_diff('{unit}', {moment}, {moment}); date_sub('{unit}', {moment}, {moment}); ({date} - {date})
        «datediff({date:a}, {date:b})¦({date:a} - {date:b})»; extract(hour FROM {time} - {time})
        extract(day FROM {time} - {time}); json_array_length({json}); json_array_length({json}, '{path}')
        «CAST({tame:a} AS BIGINT)¦CAST(trunc({tame:a}) AS BIGINT)»""",
    "big": """({big} + {int}); «floor({big:a})¦{big:a}»; «ceil({big:a})¦{big:a}»; abs({big}); round({big}); ({big} // 3)
        epoch_ms({time})""",
    "float": """({float} + {float}); ({float} - {int}); ({float} * {float}); (-{float}); abs({float}); {tame}
        ({float:a} / «{float:b}¦nullif({float:b}, 0)»); ({int:a} / «{int:b}¦nullif({int:b}, 0)»); floor({float})
        ceil({float}); round({float}); sqrt(abs({tame})); epoch({time}); CAST({exact} AS DOUBLE); ({float} * 0.1)
        coalesce({float}, p); if({bool}, p, {float}); ({float} + p); greatest(p, {float})
        jaro_winkler_similarity('martha' || {int}, 'marhta')""",
    "tame": "({tame} + {tame}); ({tame} * {tame}); round({tame}, 1); (-{tame}); CAST({int} AS DOUBLE)",
    "exact": """({exact} + {exact}); ({exact} - {exact}); ({exact} * 0.5); (-{exact}); abs({exact}); round({exact}, 2)
        floor({exact}); ceil({exact}); ({exact} % 0.3); CAST({exact} AS DECIMAL(12, 2)); CAST({tame} AS DECIMAL(18, 1))""",
    "text": """upper({text}); lcase({text}); trim({text}); ({text} || {text}); concat({text}, {int}); reverse({text})
        concat_ws('-', {text}, {text}); left({text}, {int}); right({text}, {int}); substr({text}, {small} + 1, {small})
        ({text})[{int}:{int}]; ({text})[{small} + 1:]; replace({text}, 'a', {text}); lpad({text}, {small}, '0')
        repeat({text}, {small}); split_part({text}, ',', {small} + 1); strip_accents({text}); md5({text}); sha256({text})
        regexp_replace({text}, '[aeiou]', '*'); regexp_replace({text}, '(.)(.)', '\\2\\1', 'g')
        regexp_extract({text}, '([a-z])(.)', {small} % 3); printf('%05d|%s', coalesce({int}, 0), coalesce({text}, ''))
        format('{} and {:.2f}', coalesce({int}, 0), CAST(coalesce(n, 1) AS DOUBLE)); CAST({int} AS TEXT)
        CAST(ts AS TEXT); CAST(d AS TEXT); CAST({bool} AS TEXT); strftime({known}, '{pattern}'); dayname({moment})
        monthname({moment}); array_to_string(string_split({text}, ','), '+'); json_extract_string({json}, '{path}')
        ({json} ->> 'a'); json_type({json}, '{path}'); CAST(json_extract({json}, '{path}') AS TEXT)
        CAST(to_json({list}) AS TEXT); array_to_string(regexp_extract_all({text}, '[a-z]', 0), '')""",
    "bool": """({bool} AND {bool}); ({bool} OR {bool}); (NOT {bool}); ({bool} IS {not}TRUE); ({any} IS {not}NULL)
        ({int} {than} {int}); ({float} {than} {float}); ({exact} {than} {exact}); ({text} {than} {text})
        ({moment} {than} {moment}); ({big} {than} {big}); ({int} {than} {tame}); (ts > '2024-01-31')
        ({int} {not}BETWEEN {int} AND {int}); ({float} {not}BETWEEN {float} AND {float})
        ({exact} BETWEEN 0.06 - 0.01 AND 0.06 + 0.01); ({moment} BETWEEN {moment} AND {moment})
        ({int} {not}IN (1, 2, {int})); ({int} {not}IN (1, 2, 3, 10, NULL)); ({float} {not}IN (0.0, 1, 2.5, 3, 100))
        ({text} {not}IN ('a', 'York', '', 'Ayr')); ({exact} IN (0.1, 0.3, 1.005, 3)); ({text} {not}LIKE '%a_')
        (p {than} {float}); ({float} BETWEEN p AND 3); ({text} ILIKE 'a%'); ({text} LIKE '%\\_%' ESCAPE '\\'); starts_with({text}, {text}); suffix({text}, {text})
        contains({text}, {text}); regexp_matches({text}, '^[A-Z]'); regexp_full_match({text}, 'a|b'); isnan({float})
        isinf({float}); isfinite({float}); list_contains(list_distinct({list}), coalesce({int}, 0)); json_valid({text})
        ({time} - {time} {than} INTERVAL {small} DAY)""",
    "date": """CAST({time} AS DATE); last_day({moment}); ({date} - {small}); make_date(2024, {small} + 1, 28)
        «date_sub({date:a}, {small:b})¦({date:a} - {small:b})»
        «add_months({date:a}, -{small:b})¦CAST({date:a} - INTERVAL {small:b} MONTH AS DATE)»""",
    "time": """date_trunc('{unit}', {moment}); ({moment} - INTERVAL {small} {unit}); ({date} - INTERVAL 36 HOUR)
        ({moment} - INTERVAL (abs(n)) {unit}); ({time} - abs(n) * INTERVAL 1 HOUR); CAST({date} AS TIMESTAMP)
        coalesce({time}, {date}); time_bucket(INTERVAL 2 {unit}, {time}); try_cast(CAST(ts AS TEXT) AS TIMESTAMP)
        strptime(strftime(ts, '%d.%m.%Y %H:%M:%S.%f'), '%d.%m.%Y %H:%M:%S.%f'); try_strptime({text}, '%Y-%m-%d')
        make_timestamp(2024, 2, 29, {small}, 5, 1.5); epoch_ms(CAST({int} AS BIGINT))""",
    "list": """[{int}, {int}]; list_sort({list}); list_reverse_sort({list}); ({list})[{small} + 1:]; range({small})
        list_transform({list}, lambda v: v * 2 + n); list_filter({list}, «v ->¦lambda v:» v > {small})
        list_reverse({list}); generate_series(1, {small})""",
}
ALIASES = {"moment": ["date", "time"], "any": ["int", "float", "text", "bool", "date", "time", "exact"]}
HOLE = re.compile(r"\{([A-Za-z]+)(?::(\w))?\}")


def templates(text):
    return [part.strip() for part in re.split(r";|\n", text)]


def ours(both):
    return side(both, 1)


def duckdbs(both):
    return side(both, 2)


def side(both, group):
    while "«" in both:
        both = re.sub("«([^«»¦]*)¦([^«»¦]*)»", lambda found: found[group], both)
    return both


class Expressions:
    def __init__(self, rng):
        self.rng = rng

    def fill(self, template, depth=1, **holes):
        named = {}

        def part(found):
            kind, name = found.groups()
            if kind in holes:
                made = holes[kind]() if callable(holes[kind]) else holes[kind]
            else:
                made = self.rng.choice(CHOICES[kind]) if kind in CHOICES else self.of(kind, depth)
            return named.setdefault(name, made) if name else made

        return HOLE.sub(part, template)

    def of(self, kind, depth):
        if kind == "known":
            return self.rng.choice(["d", "ts"])
        kind = self.rng.choice(ALIASES.get(kind, [kind]))
        if depth <= 0 or kind not in TEMPLATES or self.rng.random() < 0.2:
            columns, constants = LEAVES[kind]
            return self.rng.choice(columns if self.rng.random() < 0.75 else constants)
        is_general = kind != "list" and self.rng.random() < 0.15
        template = self.rng.choice(FOR_ANY_TYPE if is_general else templates(TEMPLATES[kind]))
        return self.fill(template.replace("{T}", f"{{{kind}}}"), depth - 1)
