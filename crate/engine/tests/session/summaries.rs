//! Grouping, sorting and joining on integer keys must agree with DataFusion's plain way.

use proptest::option::weighted;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;

use crate::opened::{Opened, from, open, open_with, wait};

type Row = (Option<String>, Option<String>, Option<i32>, Option<i32>);

prop_compose! {
    fn table()(rows in prop::collection::vec((weighted(0.9, "[a-c]x"), weighted(0.9, "[a-é]{1,2}x"), weighted(0.9, -5..5i32), weighted(0.9, -40..40i32)), 20..500)) -> String {
        let number = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
        let line = |(id, (few, many, n, x)): (usize, Row)| {
            let many = many.unwrap_or_default().replace(|letter: char| !letter.is_alphabetic(), "_");
            format!("{id},{},{many},{},{}\n", few.unwrap_or_default(), number(n.map(f64::from)), number(x.map(|x| f64::from(x) / 4.0)))
        };
        "id,few,many,n,x\n-1,ax,ax,1,0.5\n".to_owned() + &rows.into_iter().enumerate().map(line).collect::<String>()
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn groups_agree_with_sql(text in table(), keys in prop::sample::subsequence(vec!["few", "many", "n"], 1..3), spills: bool) {
        let opened = open_with(&text, if spills { 0 } else { usize::MAX }, 1 << 30);
        prop_assert_eq!(opened.session.resident_bytes() == 0, spills);
        let measures = [("count", "x"), ("distinct", "many"), ("sum", "n"), ("sum", "x"), ("average", "x"), ("median", "n"), ("min", "many"), ("max", "x")];
        let summary = json!({
            "groups": keys.iter().map(|key| json!({ "column": key })).collect::<Vec<_>>(),
            "measures": measures.map(|(aggregate, of)| json!({ "aggregate": aggregate, "of": { "column": of } })),
        });
        let result = wait(opened.session.summarise(opened.table.at, &from(summary))).unwrap();
        let keys = keys.join(", ");
        let sql = format!("SELECT {keys}, count(x), count(DISTINCT many), sum(n), sum(x), avg(x), median(n), min(many), max(x) FROM t GROUP BY {keys} ORDER BY min(id)");
        // Over a sort, DataFusion groups the texts themselves.
let plain = sql.replace("FROM t", "FROM (SELECT * FROM t ORDER BY id LIMIT 999)");
prop_assert!(!wait(opened.session.explain(opened.table.at, &plain)).unwrap().contains("text_of"));
prop_assert_eq!(opened.rows(&result, json!({})), opened.query(&plain));
prop_assert_eq!(opened.query(&sql), opened.query(&plain));
    }

    #[test]
    fn sorts_agree_with_sql(text in table(), keys in prop::sample::subsequence(vec!["few", "many", "n", "x"], 1..3), descending: bool) {
        let opened = open(&text);
        let sort: Vec<_> = keys.iter().map(|key| json!({ "column": key, "descending": descending })).collect();
        let order: String = keys.iter().map(|key| format!("{key} {}, ", if descending { "DESC" } else { "ASC" })).collect();
        prop_assert_eq!(opened.rows(&opened.table, json!({ "sort": sort })), opened.query(&format!("SELECT * FROM t ORDER BY {order} id")));
    }

    #[test]
    fn joins_agree_with_sql(text in table()) {
        let opened = open(&text);
        let info = opened.with_steps(json!([
            { "step": "sql", "table": "t", "query": "SELECT few, n, id AS other FROM t WHERE id < 15", "into": "u" },
            { "step": "join", "table": "t", "other": "u", "how": "left", "on": [["few", "few"], ["n", "n"]] },
        ]));
        let sql = "SELECT t.*, u.id FROM t LEFT JOIN (SELECT * FROM t WHERE id < 15) u ON t.few = u.few AND t.n = u.n ORDER BY t.id, u.id";
        prop_assert_eq!(opened.rows(&info.tables[0], json!({})), opened.query(sql));
    }

    #[test]
    fn the_first_rows_of_a_sieved_scan_are_those_of_a_whole_one(
        text in table(),
        only in prop::sample::select(&["", "WHERE n <> 0", "WHERE many > 'b' AND x IS NOT NULL"][..]),
        by in "(n|x|few|many|-id|-x|x / n)( DESC)?( NULLS FIRST| NULLS LAST)?(, few DESC)?",
        limit in "LIMIT [1-9][0-9]?( OFFSET [1-9])?",
    ) {
        let opened = open(&text);
        let [ours, plain] = ["t", "(FROM t LIMIT 999)"].map(|from| format!("SELECT * FROM {from} u {only} ORDER BY {by}, id DESC {limit}"));
        let is_sieved = |sql| wait(opened.session.explain(opened.table.at, sql)).unwrap().contains("for the first");
        prop_assert!(is_sieved(&ours) && !is_sieved(&plain));
        prop_assert_eq!(opened.query(&ours), opened.query(&plain));
    }
}

/// With a limit, a sort stays with DataFusion.
#[test]
fn sorts_on_bytes_agree_with_datafusion() {
    let line = |id: usize| {
        let text = ["", "a", "ab", "é", "a shared start that is longer than any one block"][id * 7 % 5];
        let x =
            if id.is_multiple_of(11) { String::new() } else { format!("{:.2}", (id * 31 % 997) as f64 / 4.0 - 99.0) };
        format!("{id},{text}{},{x}\n", "z".repeat(id % 3))
    };
    let opened = open(&("id,s,x\n".to_owned() + &(0..5000).map(line).collect::<String>()));
    for by in ["x", "s DESC", "s NULLS FIRST, x DESC", "x > 0, [length(s), id % 2]", "x DESC NULLS FIRST, s"] {
        let [ours, theirs] = ["", ", id LIMIT 4999"].map(|rest| format!("SELECT id FROM t ORDER BY {by}{rest}"));
        let is_ours = |sql| wait(opened.session.explain(opened.table.at, sql)).unwrap().contains("Sort on bytes");
        assert!(is_ours(&ours) && !is_ours(&theirs), "{by}");
        assert_eq!(opened.query(&ours)[..4999], opened.query(&theirs), "{by}");
    }
    assert!(opened.query("SELECT id FROM t WHERE x > 1000 ORDER BY s").is_empty());
}

#[test]
fn sql_groups_on_numbers_only_where_the_text_is_not_needed() {
    let opened = open("k,j,n\na,x,1\nb,x,2\n,y,3\na,y,4\n");
    let cases = [
        ("SELECT u.k, sum(n) FROM t u WHERE j = 'x' GROUP BY k HAVING sum(n) > 1", true, &["b|2"][..]),
        ("SELECT DISTINCT k FROM t ORDER BY k", true, &["a", "b", "null"]),
        ("SELECT count(DISTINCT k) FROM t", true, &["2"]),
        ("SELECT n FROM t WHERE k IN (SELECT k FROM t GROUP BY k HAVING count(*) > 1) ORDER BY n", true, &["1", "4"]),
        ("SELECT k, max(k) FROM t WHERE n < 2 GROUP BY k", false, &["a|a"]),
        ("SELECT k, count(*) FROM t WHERE k LIKE 'a%' GROUP BY k", false, &["a|2"]),
        ("SELECT j, count(*) FROM t GROUP BY ROLLUP (j) ORDER BY j", false, &["x|2", "y|2", "null|4"]),
    ];
    for (sql, is_numbered, rows) in cases {
        assert_eq!(
            wait(opened.session.explain(opened.table.at, sql)).unwrap().contains("text_of"),
            is_numbered,
            "{sql}"
        );
        assert_eq!(opened.query(sql), rows, "{sql}");
    }
}

#[test]
fn a_join_on_numbers_gives_what_the_join_on_texts_does() {
    let line = |n: usize| format!("{},{},{n}\n", ["a", "b", "", "c", "é"][n * n % 5], ["a", "z", "b"][n % 3]);
    let opened = open(&("k,j,n\n".to_owned() + &(0..200).map(line).collect::<String>()));
    let groups = "(SELECT k, max(j) AS j, avg(n) AS m FROM t GROUP BY k) g";
    for join in [
        format!("t JOIN {groups} ON KEY = g.k WHERE n > m"),
        format!("t LEFT JOIN {groups} ON KEY = g.j AND n < m"),
        format!("{groups} LEFT JOIN t ON g.j = KEY AND g.j = t.j"),
    ] {
        let sql = |key| {
            format!("SELECT t.k, g.k, count(*), sum(n) FROM {} GROUP BY 1, 2 ORDER BY 1, 2", join.replace("KEY", key))
        };
        let is_numbered = |key| wait(opened.session.explain(opened.table.at, &sql(key))).unwrap().contains("number_in");
        assert_eq!([is_numbered("t.k"), is_numbered("lower(t.k)")], [true, false], "{join}");
        assert_eq!(opened.query(&sql("t.k")), opened.query(&sql("lower(t.k)")), "{join}");
    }
    // Each of these gives the rows of one side only.
    for (query, is_numbered) in [
        (format!("SELECT t.k, n FROM t JOIN {groups} ON KEY = g.k WHERE n > m"), true),
        (format!("SELECT t.k, n FROM t SEMI JOIN {groups} ON KEY = g.j"), true),
        (format!("SELECT t.k, n FROM t ANTI JOIN {groups} ON KEY = g.k AND n < m"), true),
        (format!("SELECT k, m FROM {groups} WHERE EXISTS (SELECT 1 FROM t WHERE KEY = g.j AND n < 3)"), true),
        (format!("SELECT k, m FROM {groups} WHERE NOT EXISTS (SELECT 1 FROM t WHERE KEY = g.k AND n < 3)"), true),
        (format!("SELECT t.k, n FROM t WHERE KEY NOT IN (SELECT k FROM {groups} WHERE k > 'a')"), false),
    ] {
        let sql = |key| query.replace("KEY", key) + " ORDER BY 1, 2";
        let plan = wait(opened.session.explain(opened.table.at, &sql("t.k"))).unwrap();
        assert_eq!(plan.contains("number_in"), is_numbered, "{plan}");
        assert_eq!(opened.query(&sql("t.k")), opened.query(&sql("lower(t.k)")), "{query}");
    }
}

#[test]
fn a_sort_that_does_not_fit_in_memory_gives_the_same_rows() {
    let line =
        |n: usize| format!("{n},{},\"['{}']\"\n", ["a", "", "a longer text", "a longer test"][n * 7 % 11 % 4], n % 9);
    let text = "n,k,tags\n".to_owned() + &(0..40_000).map(line).collect::<String>();
    let (roomy, tight) = (open(&text), open_with(&text, 0, 1 << 20));
    for sql in ["SELECT n, k, [n, 1] FROM t ORDER BY k DESC", "SELECT * FROM t WHERE n % 3 > 0 ORDER BY n % 100, k"] {
        assert_eq!(tight.query(sql), roomy.query(sql));
    }
}

#[test]
fn a_numbering_that_was_pushed_out_of_memory_comes_back_the_same() {
    let line = |n: usize| format!("a{},b{}\n", n * n % 101, n % 7);
    let text = "a,b\n".to_owned() + &(0..30_000).map(line).collect::<String>();
    let (roomy, tight) = (open(&text), open_with(&text, usize::MAX, 1 << 20));
    for column in ["a", "b", "a", "b"] {
        let summary = json!({ "groups": [{ "column": column }], "measures": [{ "aggregate": "count" }] });
        let rows = |own: &Opened| {
            own.rows(&wait(own.session.summarise(own.table.at, &from(summary.clone()))).unwrap(), json!({}))
        };
        assert_eq!(rows(&tight), rows(&roomy));
    }
}

#[test]
fn a_child_table_is_summarised_by_its_parents_columns() {
    let opened = open("day,views,tags\n2024-01-05,10,\"['a', 'b']\"\n2024-02-05,30,['a']\n2024-02-09,5,[]\n");
    let tags = opened.with_steps(json!([])).tables.remove(1);
    let summarise = |summary| opened.rows(&wait(opened.session.summarise(tags.at, &from(summary))).unwrap(), json!({}));
    let views = json!([{ "aggregate": "average", "of": { "column": "views", "up": 1 } }]);
    assert_eq!(
        summarise(json!({ "groups": [{ "column": "value" }], "measures": views, "ranked": true })),
        ["a|20.0", "b|10.0"]
    );
    let by_month = json!({ "groups": [{ "column": "day", "up": 1, "bucket": "month" }], "pivot": { "column": "value" }, "measures": views });
    assert_eq!(summarise(by_month), ["2024-01|10.0|10.0", "2024-02|30.0|null"]);
}

#[test]
fn a_query_that_cannot_fit_says_so_and_harms_nothing() {
    let opened =
        open_with(&("n\n".to_owned() + &(0..2000).map(|n| format!("{n}\n")).collect::<String>()), usize::MAX, 1 << 20);
    let error = wait(opened.session.query(opened.table.at, "SELECT array_agg(a.n + b.n) FROM t a, t b")).unwrap_err();
    assert!(matches!(error, unsnarl_table::Error::OutOfMemory), "{error}");
    assert_eq!(opened.query("SELECT count(*) FROM t"), ["2000"]);
}
