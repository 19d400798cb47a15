"""Random queries with one right answer, by the part of SQL that they try."""

from sql_expressions import CHOICES, Expressions, templates

AGGREGATES = templates("""count(*); count({any}); count(DISTINCT {any}); sum({int}); sum({float}); sum({exact})
    sum(DISTINCT {int}); avg({int}); avg({float}); min({any}); max({any}); max({big}); median({int}); median({tame})
    avg(p); median({known}); «median({text:a})¦quantile_disc({text:a}, 0.5)»; quantile_cont({tame}, 0.3)
    quantile_cont({int}, [0.25, 1]); quantile_disc({any}, 0.3); quantile_disc({int}, [0, 0.5]); stddev({tame})
    var_pop({int}); covar_samp(y, n); bool_and({bool}); bool_or({bool}); product(sign({int})); bit_xor({int})
    «count_if({bool:a})¦count(CASE WHEN {bool:a} THEN 1 END)»; arg_max({any}, id); arg_min({text}, id)
    «max_by¦arg_max_null»({int}, nullif(id, 3)); count(DISTINCT (k, n))""")
ORDERED = templates("""string_agg({text}, ', ' ORDER BY id); string_agg({int}, '-' ORDER BY {any} DESC, id)
    string_agg(DISTINCT k, ',' ORDER BY k); list({int} ORDER BY {any}, id); first({any} ORDER BY id)
    last({any} ORDER BY {float}, id); mode({any} ORDER BY id); any_value({text} ORDER BY id)
    percentile_disc(0.4) WITHIN GROUP (ORDER BY {any}); percentile_cont(0.4) WITHIN GROUP (ORDER BY {tame} DESC)
    «listagg(k, ',') WITHIN GROUP (ORDER BY id)¦string_agg(k, ',' ORDER BY id)»""")
RANKS = ["rank()", "dense_rank()", "percent_rank()", "cume_dist()"]
BY_ROW = templates("""row_number(); ntile(3); lag({any}); lead({int}, 2, -1); lag({text} IGNORE NULLS)
    lead({int} IGNORE NULLS)""")
IN_FRAME = templates("""first_value({any}); last_value({any}); nth_value({int}, 2); first_value({text} IGNORE NULLS)
    last_value({int} IGNORE NULLS); list({int}); string_agg({text}, ',')""")
BOUNDS = ["UNBOUNDED PRECEDING", "3 PRECEDING", "1 PRECEDING", "CURRENT ROW", "2 FOLLOWING", "UNBOUNDED FOLLOWING"]
JOINS = ["JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN", "SEMI JOIN", "ANTI JOIN"]
SETS = ["UNION", "UNION ALL", "INTERSECT", "INTERSECT ALL", "EXCEPT", "EXCEPT ALL"]
KEYS = ["id", "k", "n", "x", "y", "d"]

SUBQUERIES = templates("""SELECT id FROM t WHERE {key:a} {not}IN (SELECT {key:a} FROM {other})
    SELECT id, {key:a} {not}IN (SELECT {key:a} FROM {other} WHERE id > 2) FROM t
    SELECT id FROM t WHERE {bool} OR {key:a} {not}IN (SELECT {key:a} FROM {other})
    SELECT id FROM t WHERE n {not}IN (SELECT n FROM {other} o WHERE o.k = t.k)
    SELECT id FROM t WHERE {not}EXISTS (SELECT 1 FROM {other} o WHERE o.{key:a} {than} t.{key:a})
    SELECT id, EXISTS (SELECT 1 FROM {other} o WHERE o.k = t.k AND o.n > t.n) FROM t
    SELECT id FROM t WHERE {key:a} {compare} {all} (SELECT {key:a} FROM {other})
    SELECT id, n {compare} {all} (SELECT n FROM {other}) FROM t
    SELECT id, (SELECT {figure} FROM {other} o WHERE o.{key:a} = t.{key:a}) FROM t
    SELECT id FROM t WHERE n < (SELECT {figure} FROM {other} o WHERE o.k = t.k)
    SELECT id, (SELECT {figure} FROM {other} o WHERE o.{key:a} {than} t.{key:a} AND o.id <> t.id) FROM t
    SELECT id FROM t WHERE n < (SELECT {figure} FROM {other} o WHERE o.k = t.k OR o.n < t.n)
    SELECT id, n - (SELECT {figure} FROM {other} o) FROM t
    SELECT id, (SELECT o.n FROM {other} o WHERE o.{key:a} = t.{key:a} ORDER BY o.id DESC LIMIT 1) FROM t
    SELECT id, (SELECT o.k FROM {other} o WHERE o.id = t.id) FROM t
    SELECT t.id, z.m FROM t, LATERAL (SELECT {figure} AS m FROM {other} o WHERE o.k = t.k) z
    WITH a AS (SELECT k, {int} AS v FROM t) SELECT a.k, count(*), max(c.v) FROM a JOIN a c USING (k) GROUP BY a.k
    WITH RECURSIVE r(v) AS (SELECT n FROM {other} UNION SELECT v + 2 FROM r WHERE v < 9) SELECT v FROM r""")

FORMS = templates("""SELECT id, {int} AS v, v * 2 AS w, w + v FROM t WHERE w > 1
    SELECT * EXCLUDE (l, js) REPLACE ({int} AS n) RENAME (k AS town) FROM t
    SELECT id, * FROM {other}
    SELECT max(COLUMNS('^(n|y|d)$')) FROM t
    SELECT t.id, v FROM t, unnest({list}) AS z(v)
    SELECT t.id, v, i FROM t CROSS JOIN unnest(l) WITH ORDINALITY AS z(v, i) WHERE {bool}
    SELECT t.id, v FROM t LEFT JOIN unnest(l) AS z(v) ON true
    SELECT t.id, v FROM t «LATERAL VIEW explode(l) z AS v¦, unnest(l) AS z(v)»
    SELECT t.id, v FROM t, generate_series(1, t.n) AS z(v)
    SELECT id, unnest({list}) FROM t
    SELECT DISTINCT ON ({key:a}) {key:a}, id FROM t ORDER BY {key:a}, id DESC
    SELECT id FROM t QUALIFY row_number() OVER (PARTITION BY {any} ORDER BY id) = 1
    SELECT first(id), last(id), list(id) FROM (SELECT id FROM t WHERE {bool} ORDER BY {sort}, id)
    PIVOT (SELECT b, n, y FROM t) ON n USING sum(y) GROUP BY b
    PIVOT (SELECT b, k, n FROM t) ON b USING count(*) AS c, max(n) AS m
    SELECT * FROM (SELECT b, k, n FROM t) PIVOT (sum(n) FOR k IN ('York', 'Ayr' AS a, 'Hull'))
    SELECT * FROM (SELECT id, n, y FROM t) UNPIVOT {nulls}(v FOR what IN (n, y))
    UNPIVOT (SELECT id, k, s FROM t) ON COLUMNS(* EXCLUDE (id)) INTO NAME what VALUE v
    SELECT k, n FROM t UNION ALL BY NAME SELECT n, y FROM {other}
    SELECT p FROM t UNION ALL SELECT {float} FROM t
    SELECT d FROM t UNION SELECT ts FROM t
    SELECT count(*) FROM (SELECT * FROM t USING SAMPLE 5)""")

SORTED = templates("""SELECT id, {any} FROM t ORDER BY {sort}, {sort}, id{limit}
    SELECT DISTINCT {key:a} FROM t ORDER BY {key:a}{way}{limit}
    SELECT DISTINCT k, s FROM t WHERE {bool} ORDER BY ALL{limit}
    SELECT {key:a} FROM t GROUP BY {key:a} ORDER BY {key:a}{way}{limit}
    SELECT k, max({key}) AS m FROM t GROUP BY k ORDER BY m{way}, k{limit}
    WITH s AS (SELECT id, n FROM t ORDER BY {sort}, id) SELECT id FROM s WHERE n IS DISTINCT FROM 1{limit}
    SELECT id FROM (SELECT * FROM t ORDER BY {sort}, id LIMIT 7) ORDER BY {sort}, id{limit}
    SELECT {key:a} FROM t UNION SELECT {key:a} FROM {other} ORDER BY 1{way}{limit}
    SELECT id, rank() OVER (ORDER BY {sort}) AS r FROM t ORDER BY r, id{limit}""")


class Queries(Expressions):
    """Each kind of query is a method. Only `sorted` gives its rows in one order."""

    KINDS = ("scalars", "groups", "windows", "joins", "sets", "subqueries", "forms", "sorted")

    def pick(self, *choices):
        return self.rng.choice(choices)

    def make(self, template, depth=1):
        def among(*choices):
            return lambda: self.pick(*choices)

        way = among("", "", " DESC", " NULLS FIRST", " DESC NULLS FIRST")
        return self.fill(
            template,
            depth,
            key=among(*KEYS),
            other=among("u", "u", "u", "e"),
            way=way,
            sort=lambda: self.varying(depth) + way(),
            varying=lambda: self.varying(depth),
            limit=among("", " LIMIT 2", " LIMIT 5 OFFSET 2", " FETCH FIRST 3 ROWS ONLY", " OFFSET 1"),
            compare=among(*CHOICES["than"][:6]),
            all=among("ALL", "ANY"),
            nulls=among("", "INCLUDE NULLS "),
            figure=among("count(*)", "count(*) + 1", "sum(o.n)", "max(o.y)", "coalesce(min(o.n), 0)", "median(o.n)"),
        )

    def varying(self, depth):
        """An expression that no engine takes for the number of a column."""
        return (
            f"CASE WHEN id > 0 THEN {self.of('any', depth)} END"
            if self.rng.random() < 0.4
            else self.pick(*KEYS[1:], "s", "p", "ts", "b")
        )

    def where(self):
        return self.pick("", "", " WHERE {bool}")

    def scalars(self):
        kinds = ["int", "big", "float", "exact", "text", "bool", "date", "time", "list"]
        items = ", ".join(f"{{{self.pick(*kinds)}}}" for _ in range(4))
        return self.make(f"SELECT id, {items} FROM t{self.where()}", self.pick(1, 2, 3))

    def aggregate(self, choices):
        own = self.pick(*choices)
        return own + (" FILTER (WHERE {bool})" if self.rng.random() < 0.2 else "")

    def groups(self):
        figures = ", ".join(self.make(self.aggregate(AGGREGATES + ORDERED)) for _ in range(self.pick(1, 1, 3)))
        a, b = self.rng.sample(["k", "s", "n", "x", "p", "d", "b"], 2)
        keys, grouping = self.pick(
            ("", ""),
            (f"{a}, ", f" GROUP BY {a}"),
            ("k, ", " GROUP BY k HAVING count(*) > 1"),
            (f"{a}, {b}, ", " GROUP BY ALL"),
            ("{varying} AS g, ", " GROUP BY g"),
            (f"{a}, {b}, grouping({a}), ", f" GROUP BY ROLLUP ({a}, {b})"),
            (f"{a}, {b}, ", f" GROUP BY «{a}, {b} WITH CUBE¦CUBE ({a}, {b})»"),
            (f"{a}, {b}, ", f" GROUP BY GROUPING SETS (({a}), ({b}), ())"),
        )
        return self.make(f"SELECT {keys}") + figures + self.make(f" FROM t{self.where()}{grouping}")

    def frame(self):
        first, last = sorted(self.rng.choices(range(len(BOUNDS)), k=2))
        return f"BETWEEN {BOUNDS[min(first, 4)]} AND {BOUNDS[max(last, 1)]}"

    def window(self):
        part = self.pick("", "PARTITION BY {varying} ")
        aggregate = self.aggregate(AGGREGATES)
        days = "INTERVAL 31 DAY PRECEDING AND CURRENT ROW"
        return self.make(
            self.pick(
                f"{self.pick(*RANKS)} OVER ({part}ORDER BY {{sort}})",
                f"{self.pick(*BY_ROW)} OVER ({part}ORDER BY {{sort}}, id)",
                f"{self.pick(*IN_FRAME)} OVER ({part}ORDER BY {{sort}}, id ROWS {self.frame()})",
                f"{aggregate} OVER ({part})",
                f"{aggregate} OVER ({part}ORDER BY {{sort}})",
                f"{aggregate} OVER ({part}ORDER BY {{sort}}, id ROWS {self.frame()})",
                f"{aggregate} OVER ({part}ORDER BY {self.pick('n', 'y')}{{way}} RANGE {self.frame()})",
                f"{aggregate} OVER ({part}ORDER BY {{sort}} GROUPS {self.frame()})",
                f"{aggregate} OVER ({part}ORDER BY {{known}} RANGE BETWEEN {days})",
            )
        )

    def windows(self):
        return f"SELECT id, {', '.join(self.window() for _ in range(self.pick(1, 2)))} FROM t" + self.make(self.where())

    def joins(self):
        kind = self.pick(*JOINS)
        small = "(SELECT id, k, n, x, y, d FROM t)"
        left, right = self.pick((small, "{other}"), ("{other}", small), ("u", "u"))
        key = self.pick(*KEYS)
        on = f"a.{key} {self.pick('=', '=', '{than}')} o.{key}"
        on += self.pick("", " AND a.n < o.n", " AND o.y > 0", " OR a.id = o.id", " AND a.k = o.k")
        seen = "a" if kind in JOINS[4:] else self.pick("a", "o")
        where = self.pick(
            "", "", f" WHERE {seen}.n > 0", f" WHERE {seen}.k IS NULL", f" WHERE coalesce({seen}.n, 0) = 0"
        )
        second = self.pick(*JOINS[:4])
        return self.make(
            self.pick(
                f"SELECT * FROM {left} a {kind} {right} o ON {on}{where}",
                f"SELECT * FROM {left} a {kind} {right} o USING ({key}){where}",
                f"SELECT {key}, {seen}.{key}, count(*) FROM {left} a {kind} {right} o USING ({key}) GROUP BY 1, 2",
                f"SELECT * FROM {left} a {kind} {right} o USING (k, n) WHERE n IS DISTINCT FROM 1",
                f"SELECT {key}, a.id, z.id FROM {left} a {kind} {right} o USING ({key}) {second} u z USING ({key})",
                f"SELECT * FROM (SELECT id, k, y FROM t) NATURAL {second} (SELECT n, k, id FROM {{other}})",
                f"SELECT a.id, o.id FROM {left} a, {right} o WHERE {on}",
            )
        )

    def sets(self):
        columns = ", ".join(self.rng.sample(KEYS[1:], self.pick(1, 1, 2)))
        query = f"SELECT {columns} FROM t{self.where()}"
        for _ in range(self.pick(1, 1, 2)):
            query += f" {self.pick(*SETS)} SELECT {columns} FROM {self.pick('t', '{other}', '{other}')}"
        return self.make(query)

    def subqueries(self):
        return self.make(self.pick(*SUBQUERIES))

    def forms(self):
        return self.make(self.pick(*FORMS))

    def sorted(self):
        return self.make(self.pick(*SORTED))
