SHOW TABLES
SELECT column_name, column_type FROM (DESCRIBE SELECT id, name, x, d, ts, flag FROM t)
SELECT column_name, min, max, count, null_percentage FROM (SUMMARIZE u)
FROM t SELECT id, city WHERE n > 0
TABLE u
WITH s AS (SELECT city, flag, n FROM t) PIVOT s ON flag USING sum(n)
PIVOT t ON city IN ('York', 'Bath') USING count(*) GROUP BY flag ORDER BY flag
PIVOT u ON year(since) USING sum(pop) GROUP BY city
PIVOT (SELECT city, flag, n FROM t) ON city, flag USING max(n)
SELECT * FROM (SELECT city, flag, n FROM t) PIVOT (sum(n) AS s, count(*) AS c FOR flag IN (true, false))
UNPIVOT u ON id, pop INTO NAME what VALUE v
SELECT * FROM u UNPIVOT (v FOR what IN (id AS "key", pop))
SELECT city, n FROM t ORDER BY ALL DESC
SELECT id FROM t ORDER BY id DESC OFFSET 2 ROWS FETCH NEXT 3 ROWS ONLY
SELECT count(*) FROM t USING SAMPLE 100%
SELECT count(*) FROM (SELECT * FROM t WHERE id > 0 USING SAMPLE reservoir(4 ROWS) REPEATABLE (3))
SELECT count(*) FROM t TABLESAMPLE (100 PERCENT)
SELECT count(*) FROM t TABLESAMPLE 2
SELECT id, tag FROM t, unnest(string_split(tags, ';')) AS z(tag)
SELECT id, unnest FROM t, unnest(string_split(tags, ';'))
SELECT id, z.tag FROM t, LATERAL (SELECT unnest(string_split(tags, ';')) AS tag) z
SELECT tag, count(*) FROM (SELECT unnest(string_split(tags, ';')) AS tag FROM t) GROUP BY ALL
SELECT id, twice FROM t, LATERAL (SELECT n * 2 AS twice)
SELECT i FROM range(1, 4) r(i)
SELECT generate_series FROM generate_series(1, 3)
SELECT range * 2 FROM range(3)
SELECT unnest FROM unnest([1, 2])
SELECT list_filter(string_split(tags, ';'), lambda v: v <> 'a'), list_transform([1, 2], lambda v: v + id) FROM t
SELECT [v * 2 FOR v IN [1, 2, 3] IF v > 1]
SELECT list_aggregate([1, 2, 3], 'sum'), list_avg([1, 2]), list_position([4, 5], 5), flatten([[1], [2, 3]]), [1] || [2]
SELECT list_sort(list_distinct([2, NULL, 2, 1])), array_length([1, 2]), list_slice([1, 2, 3], 2, 3), 2 IN [1, 2]
SELECT n // 2, -7 // 2, 7 % -2 FROM t
SELECT typeof(id), typeof(name), typeof(x), typeof(d), typeof(ts), typeof(flag), typeof([id]) FROM t
SELECT epoch(ts), epoch(d), epoch_ms(ts), to_timestamp(1700000000)::TIMESTAMP, epoch_ms(1700000000123) FROM t
SELECT date_add(d, INTERVAL 1 MONTH), d + 7, d - INTERVAL '1 year 2 days', d + to_days(id::INT), d + INTERVAL (id) DAY FROM t
SELECT date_part('year', d), datepart('month', ts), date_part('dow', d), extract(century FROM d), extract(millisecond FROM ts) FROM t
SELECT datediff('year', d, DATE '2025-01-01'), datediff('week', d, DATE '2025-01-01'), date_diff('minute', d, ts) FROM t
SELECT ts::DATE, ts::TIME, CAST(ts AS VARCHAR), d::VARCHAR, 'at ' || ts, strftime('%Y', d) FROM t
SELECT strptime('1 Mar 2024', ['%Y-%m-%d', '%d %b %Y']), CAST('2024-1-5' AS DATE), '2024-01-05 10:00'::TIMESTAMP
SELECT time_bucket(INTERVAL 15 MINUTE, ts), time_bucket(INTERVAL 3 MONTH, d), date_trunc('hour', ts), date_trunc('decade', d) FROM t
SELECT id FROM t WHERE ts >= '2024-01-31' AND d < '2024-03-01' AND ts::DATE = d AND ts - d > INTERVAL 1 HOUR
SELECT year(ts) AS y, month(ts) AS m, count(*) FROM t GROUP BY y, m
SELECT max(d) - min(d), max(ts), avg(epoch(ts)), quantile_disc(d, 0.5), quantile_cont(d, 0.25), mode(n) FROM t
SELECT arg_max(name, x), argmin(name, d), max_by(city, id), any_value(city), first(name), last(city) FROM t
SELECT approx_count_distinct(city), product(id), geomean(id), variance(n), stddev_samp(n), fsum(x) FROM t
SELECT quantile(n, 0.25), percentile_cont(0.5) WITHIN GROUP (ORDER BY x), mode() WITHIN GROUP (ORDER BY city) FROM t
SELECT list(n), string_agg(name), count(*) FILTER (n > 0), sum(n) FILTER (WHERE flag) FROM t
SELECT sum(x * 0.1), sum(n * 0.1), avg(n * 1.5), round(avg(x), 2), round(100.0 * count(n) / count(*), 1), sum(flag) FROM t
SELECT 0.1 + 0.2 = 0.3, 3 * 0.1 = 0.3, 1.1 * 1.1, round(2.675, 2), round(-2.5), 10 % 0.3, 1e3, 1_000, .5, -0.0
SELECT round(x, 1), round(x), round(n, -1), trunc(x), ceiling(x), exp(n), ln(id), log10(id), log2(id), log(2, 8), pi(), cbrt(id) FROM t
SELECT sign(x), mod(n, 3), abs(x), pow(2, id), gcd(id, 4), factorial(3), round_even(x, 0), degrees(x), isnan(x), id & 3, id << 2 FROM t
SELECT CAST(' 12 ' AS INT), CAST('1e3' AS DOUBLE), TRY_CAST(' 1.5 ' AS DOUBLE), 'true'::BOOLEAN, 1::BOOLEAN, '1.005'::DECIMAL(5, 2), TRY_CAST('x' AS DATE)
SELECT CAST(x AS DECIMAL(10, 2)), CAST(x AS VARCHAR), id::DOUBLE, id::HUGEINT, id::UBIGINT, flag::VARCHAR, x::FLOAT > 1 FROM t
SELECT id FROM t WHERE zip = '9' OR id = '3' OR zip::INT > 10000
SELECT printf('%s has %d and %.2f', name, id, x), printf('%5s|%-5s|%x', city, city, id), format('{}-{}', id, city) FROM t
SELECT concat(name, ' ', city), name || city, concat_ws(', ', name, city, id), lower(name), length(name), instr(name, 'e') FROM t
SELECT substring(name FROM 2 FOR 3), substr(name, -2), name[1], name[-2:], ltrim(zip, '0'), rpad(name, 5, '.'), translate(name, 'eo', '30') FROM t
SELECT sha256(name), sha1(name), hex(id), hex(name), to_base64(name::BLOB), ascii(name), chr(65), bin(id) FROM t WHERE id <> 4
SELECT levenshtein(name, 'Bob'), damerau_levenshtein(name, 'oBb'), jaro_winkler_similarity(name, 'Bobby'), hamming('ab', 'ac') FROM t WHERE id <> 4
SELECT regexp_extract_all(tags, '[a-c]'), regexp_split_to_array(name, '\s+'), regexp_matches(name, '^b', 'i'), name ^@ 'B' FROM t
SELECT id FROM t WHERE name NOT ILIKE '%LEE' AND city IN ('York', 'Ayr') AND name LIKE 'Al!_%' ESCAPE '!'
SELECT id FROM t WHERE city NOTNULL AND x ISNULL
SELECT '{"a": [1, 2]}' -> 'a' ->> 1, json_extract('{"a": {"b": 1}}', '$.a'), json_keys('{"a": 1, "b": 2}'), json_valid(js), '[1]'::JSON ->> '$[0]' FROM t
SELECT to_json({'a': id, 'b': city}), json_object('k', id), json_array(id, city), json_array_length('[1, 2]'), json_type('1.5') FROM t
SELECT j -> 'a', j ->> 'a' = '1' FROM (SELECT '{"a": 1}' AS j)
SELECT s.a, s['B'], (s).b, struct_extract(s, 'a') FROM (SELECT struct_pack(a := id, b := city) AS s FROM t)
SELECT s.Name, s.name FROM (SELECT {'Name': name} AS s FROM t)
SELECT unnest({'a': id, 'b': city}) FROM t
SELECT MAP {'a': 1, 'b': 2}['b'], map_keys(MAP {'a': 1})
SELECT t.id, t.id, u.id, u.* FROM t JOIN u ON t.id = u.id
SELECT t.city AS city, u.city, u.pop AS n FROM t JOIN u USING (id) ORDER BY n
SELECT * FROM t NATURAL FULL JOIN u
SELECT id, (SELECT max(pop) FROM u v WHERE v.id = id) FROM t FULL JOIN u USING (id)
SELECT id, (SELECT sum(n) FROM t v WHERE v.id <= t.id) FROM t
SELECT id, (SELECT count(*) FROM u WHERE u.since < t.d AND u.city = t.city) FROM t
SELECT id, (SELECT pop FROM u WHERE u.since <= t.d ORDER BY since DESC LIMIT 1) FROM t
SELECT t.id, z.pop FROM t LEFT JOIN LATERAL (SELECT pop FROM u WHERE u.city = t.city) z ON true
SELECT id FROM t WHERE (id, city) IN (SELECT id, city FROM u)
SELECT id FROM t WHERE (city, n) IN (('York', 10), ('Bath', 0)) OR (id, n) > (7, 0)
SELECT id FROM t WHERE id = ANY ([1, 2]) OR EXISTS (SELECT 1 FROM u WHERE u.id = t.id + 1 LIMIT 1)
SELECT ARRAY(SELECT id FROM u ORDER BY id)
SELECT city, count(*) AS n FROM t GROUP BY city ORDER BY n DESC, city
SELECT city, sum(n) AS n FROM t GROUP BY city HAVING sum(n) > 3 ORDER BY sum(n)
SELECT city, sum(n) AS s, s / sum(s) OVER () AS share, rank() OVER (ORDER BY s DESC) FROM t GROUP BY city
SELECT city AS c, count(*) FROM t GROUP BY ROLLUP (c)
SELECT city, flag, count(*), grouping_id(city, flag) FROM t GROUP BY CUBE (city, flag)
SELECT 'all' AS what, count(*), 1 FROM t GROUP BY ALL
SELECT city, sum(n), rank() OVER (ORDER BY sum(n)) FROM t GROUP BY city QUALIFY rank() OVER (ORDER BY sum(n)) < 3
SELECT id, count(DISTINCT city) OVER (ORDER BY id), median(n) OVER (ORDER BY id ROWS 2 PRECEDING), arg_max(name, id) OVER (PARTITION BY flag) FROM t
SELECT id, last_value(n IGNORE NULLS) OVER (ORDER BY id) FROM t
SELECT id, d - lag(d) OVER (ORDER BY d), row_number() OVER () FROM t WHERE id = 1
SELECT min(COLUMNS(*)) FROM u
SELECT * FROM (VALUES (1, 'a'), (2.5, NULL)) v(a, b)
VALUES (1, 'a'), (2, 'b')
SELECT id, city FROM u UNION BY NAME SELECT city, n FROM t
SELECT id FROM t UNION ALL SELECT id FROM u
(SELECT id FROM t ORDER BY id DESC LIMIT 2) UNION ALL (SELECT id FROM u ORDER BY id LIMIT 1)
SELECT id FROM t UNION SELECT city FROM u
WITH s(a) AS MATERIALIZED (SELECT id, city FROM t) SELECT a, city FROM s
SELECT CASE city WHEN 'York' THEN 1 WHEN 'Bath' THEN 2.5 END, ifnull(x, 0), nullif(city, 'York'), greatest(d, DATE '2024-02-01') FROM t
SELECT DISTINCT upper(city) FROM t ORDER BY upper(city) DESC LIMIT 1 + 1
SELECT id FROM t WHERE name SIMILAR TO 'B.*'
SELECT array_agg(DISTINCT flag ORDER BY flag) FROM t
SELECT id, count(*) OVER (ORDER BY d RANGE BETWEEN 29 PRECEDING AND CURRENT ROW) FROM t
SELECT id, count(*) OVER (ORDER BY v RANGE 0.005 PRECEDING) FROM (VALUES (1, 0.70::DECIMAL(4, 2)), (2, 0.71::DECIMAL(4, 2))) z(id, v)
SELECT TIMESTAMPTZ '2024-07-01 12:00:00+00' AT TIME ZONE 'Asia/Tokyo', to_timestamp(1719835200) AT TIME ZONE 'Asia/Tokyo'
SELECT hour(time_bucket(INTERVAL 1 HOUR, ts::TIMESTAMPTZ) AT TIME ZONE 'Asia/Tokyo') FROM t
WITH z AS (SELECT id FROM t USING SAMPLE 3 ROWS) SELECT count(*) FROM z a JOIN z b USING (id)
SELECT max(ifnull(n, '9')), max(CASE WHEN id > 1 THEN n ELSE '9' END), max(coalesce(d, '9999-12-31')) FROM t
SELECT json_object('a', json_object('b', id), 'c', json_array(json_array(), city)) FROM t
SELECT city, sum(n) AS n FROM t GROUP BY city HAVING n > 3 AND min(n) > 3
SELECT 'p ' || n * 100 || '%', id || n, 'a' || 'b' = 'ab', -row_number() OVER (ORDER BY id), regexp_extract(js, '\d+') FROM t
SELECT string_agg(name, ',' ORDER BY id DESC), string_agg(DISTINCT city, ',' ORDER BY city), mode(flag ORDER BY x) FROM t
