//! Rewrites the tokens of forms that the parser does not know, such as DuckDB's `PIVOT t ON city`, as ones that it does.
//!
//! A statement that stands for a query becomes a table function, whose arguments are queries that
//! hold its parts. The binder knows those functions by the names here.

use datafusion::sql::sqlparser::tokenizer::{Token, TokenWithSpan, Tokenizer};
use unsnarl_table::Result;

use super::dialect::Grammar;
use crate::syntax::refusal::{refused, unsupported};

pub const DESCRIBE: &str = "unsnarl_describe";
pub const SUMMARIZE: &str = "unsnarl_summarize";
pub const TABLES: &str = "unsnarl_tables";
pub const PIVOT: &str = "unsnarl_pivot";
pub const UNPIVOT: &str = "unsnarl_unpivot";

/// The functions that take a lambda after their list. Anywhere else, an arrow reaches into JSON.
pub const WITH_LAMBDA: [&str; 12] = [
    "transform",
    "list_transform",
    "array_transform",
    "list_apply",
    "array_apply",
    "apply",
    "filter",
    "list_filter",
    "array_filter",
    "any_match",
    "list_any_match",
    "array_any_match",
];

const AFTER_FROM: [&str; 8] = ["where", "group", "having", "window", "qualify", "order", "limit", "using"];

type Tokens = Vec<TokenWithSpan>;

fn word(token: &TokenWithSpan) -> &str {
    match &token.token {
        Token::Word(word) if word.quote_style.is_none() => &word.value,
        _ => "",
    }
}

fn word_at(tokens: &[TokenWithSpan], at: usize) -> &str {
    tokens.get(at).map_or("", word)
}

/// The tokens of `template`, with each `$n` replaced by that part.
fn spliced(template: &str, parts: &[&[TokenWithSpan]]) -> Tokens {
    let tokens = Tokenizer::new(&Grammar, template).tokenize().expect("the templates are valid SQL");
    let expand = |token| match token {
        Token::Whitespace(_) => Vec::new(),
        Token::Placeholder(mark) => parts[usize::from(mark.as_bytes()[1] - b'1')].to_vec(),
        other => vec![TokenWithSpan::wrap(other)],
    };
    tokens.into_iter().flat_map(expand).collect()
}

/// The places of the tokens that are in no brackets, up to the first that closes a bracket it did not open.
fn level(tokens: &[TokenWithSpan]) -> Vec<usize> {
    let (mut places, mut depth) = (Vec::new(), 0usize);
    for (at, token) in tokens.iter().enumerate() {
        match token.token {
            Token::LParen | Token::LBracket | Token::LBrace => depth += 1,
            Token::RParen | Token::RBracket | Token::RBrace | Token::SemiColon if depth == 0 => {
                places.push(at);
                return places;
            }
            Token::RParen | Token::RBracket | Token::RBrace => depth -= 1,
            _ if depth == 0 => places.push(at),
            _ => {}
        }
    }
    places.push(tokens.len());
    places
}

/// How many tokens there are before the brackets around them close.
fn extent(tokens: &[TokenWithSpan]) -> usize {
    level(tokens).pop().unwrap_or(0)
}

/// Cuts a statement at the first of these words.
fn until<'a>(tokens: &'a [TokenWithSpan], words: &[&str]) -> (&'a [TokenWithSpan], &'a [TokenWithSpan]) {
    tokens.split_at(level(tokens).into_iter().find(|&at| words.contains(&word_at(tokens, at))).unwrap_or(tokens.len()))
}

/// The clause that starts with these words, if it comes next, and what follows it.
fn clause<'a>(
    tokens: &'a [TokenWithSpan],
    start: &[&str],
    ends: &[&str],
) -> (&'a [TokenWithSpan], &'a [TokenWithSpan]) {
    match start.iter().enumerate().all(|(at, own)| word_at(tokens, at) == *own) {
        true => until(&tokens[start.len()..], ends),
        false => (&[], tokens),
    }
}

/// A table's name or a query, as a query.
fn source(tokens: &[TokenWithSpan]) -> Tokens {
    match word_at(tokens, 0) {
        "select" | "with" | "from" | "values" | "pivot" | "unpivot" => tokens.to_vec(),
        "table" | "query" if tokens.len() > 1 => source(&tokens[1..]),
        _ => spliced("SELECT * FROM $1", &[tokens]),
    }
}

fn pivot(tokens: &[TokenWithSpan]) -> Result<Tokens> {
    const ENDS: [&str; 5] = ["on", "using", "group", "order", "limit"];
    let (from, rest) = until(tokens, &ENDS);
    let (on, rest) = clause(rest, &["on"], &ENDS);
    let (using, rest) = clause(rest, &["using"], &ENDS);
    let (groups, rest) = clause(rest, &["group", "by"], &ENDS);
    if on.is_empty() {
        return Err(refused("Write it like PIVOT sales ON year USING sum(amount) GROUP BY town."));
    }
    let template =
        format!("SELECT * FROM {PIVOT}(($1), (SELECT $2 FROM t), (SELECT $3 FROM t), (SELECT $4 FROM t)) $5");
    Ok(spliced(&template, &[&source(from), on, using, groups, rest]))
}

fn unpivot(tokens: &[TokenWithSpan]) -> Result<Tokens> {
    const ENDS: [&str; 4] = ["on", "into", "order", "limit"];
    let (from, rest) = until(tokens, &ENDS);
    let (on, rest) = clause(rest, &["on"], &ENDS);
    let (into, rest) = clause(rest, &["into"], &ENDS);
    let usual = spliced("\"name\" \"value\"", &[]);
    let (name, value) = match into.len() {
        0 if !on.is_empty() => (&usual[..1], &usual[1..]),
        4 if !on.is_empty() => (&into[1..2], &into[3..]),
        _ => return Err(refused("Write it like UNPIVOT sales ON jan, feb INTO NAME month VALUE amount.")),
    };
    let template = format!("SELECT * FROM {UNPIVOT}(($1), (SELECT $2 FROM t), (SELECT 1 AS $3, 1 AS $4 FROM t)) $5");
    Ok(spliced(&template, &[&source(from), on, name, value, rest]))
}

/// What stands for a whole statement that is not a `SELECT`.
fn statement(tokens: &[TokenWithSpan]) -> Result<Option<Tokens>> {
    let of = |function: &str, rest| Some(spliced(&format!("SELECT * FROM {function}(($1))"), &[&source(rest)]));
    Ok(match (word_at(tokens, 0), word_at(tokens, 1)) {
        _ if tokens.len() < 2 || !matches!(tokens[1].token, Token::Word(_) | Token::LParen) => None,
        ("show", "tables") if tokens.len() == 2 => Some(spliced(&format!("SELECT * FROM {TABLES}()"), &[])),
        ("show", "columns") if tokens.len() > 3 => of(DESCRIBE, &tokens[3..]),
        ("describe" | "desc" | "show", _) => of(DESCRIBE, &tokens[1..]),
        ("summarize" | "summarise", _) => of(SUMMARIZE, &tokens[1..]),
        ("table", _) => Some(source(tokens)),
        ("pivot", _) => Some(pivot(&tokens[1..])?),
        ("unpivot", _) => Some(unpivot(&tokens[1..])?),
        _ => None,
    })
}

/// Whether a query may start here: first, in brackets, or after the tables of a `WITH`.
fn starts_query(tokens: &[TokenWithSpan], at: usize) -> bool {
    match at.checked_sub(1).map(|before| &tokens[before].token) {
        None => true,
        Some(Token::LParen) => at == 1 || matches!(word(&tokens[at - 2]), "from" | "as" | "join" | "unsnarl_describe"),
        Some(Token::RParen) => {
            let is_next_a_name = matches!(tokens.get(at + 1).map(|own| &own.token), Some(Token::Word(_)));
            word(&tokens[0]) == "with"
                && is_next_a_name
                && level(tokens).iter().all(|&own| own >= at || word(&tokens[own]) != "from")
                && level(tokens).contains(&at)
                && matches!(word(&tokens[at]), "pivot" | "unpivot")
        }
        _ => false,
    }
}

/// The place of the bracket that the token at `at` is in.
fn opening(tokens: &[TokenWithSpan], at: usize) -> Option<usize> {
    let mut depth = 0;
    (0..at).rev().find(|&before| {
        depth += i32::from(tokens[before].token == Token::RParen) - i32::from(tokens[before].token == Token::LParen);
        depth < 0
    })
}

fn is_lambda_arrow(tokens: &[TokenWithSpan], at: usize) -> bool {
    let Some(last) = at.checked_sub(1) else { return false };
    let first = if tokens[last].token == Token::RParen { opening(tokens, last) } else { Some(last) };
    let follows_comma = first.is_some_and(|first| first > 0 && tokens[first - 1].token == Token::Comma);
    let function = opening(tokens, at).and_then(|bracket| bracket.checked_sub(1)).map(|name| word(&tokens[name]));
    follows_comma && function.is_some_and(|name| WITH_LAMBDA.contains(&name))
}

/// Moves DuckDB's `USING SAMPLE`, which is at `at`, to its table as a `TABLESAMPLE`.
fn move_sample(tokens: &mut Tokens, at: usize) -> Result<()> {
    let usage = || refused("Write it like USING SAMPLE 100 ROWS, USING SAMPLE 10% or USING SAMPLE 10% (bernoulli, 7).");
    let rest = &tokens[at + 2..];
    let (words, _) = until(&rest[..extent(rest)], &[&AFTER_FROM[..], &["union", "except", "intersect"]].concat());
    let numbers: Vec<&[TokenWithSpan]> =
        words.chunks(1).filter(|own| matches!(own[0].token, Token::Number(..))).collect();
    const KNOWN: [&str; 6] = ["rows", "percent", "reservoir", "bernoulli", "system", "repeatable"];
    let is_known = |own: &TokenWithSpan| match own.token {
        Token::Number(..) | Token::Mod | Token::LParen | Token::RParen | Token::Comma => true,
        _ => KNOWN.contains(&word(own)),
    };
    let unit =
        if words.iter().any(|own| own.token == Token::Mod || word(own) == "percent") { "PERCENT" } else { "ROWS" };
    let sample = match numbers.len() {
        1 if words.iter().all(is_known) => spliced(&format!("TABLESAMPLE ($1 {unit})"), &numbers),
        2 if words.iter().all(is_known) => spliced(&format!("TABLESAMPLE ($1 {unit}) REPEATABLE ($2)"), &numbers),
        _ => return Err(usage()),
    };
    let end = at + 2 + words.len();
    tokens.drain(at..end);
    let start = opening(tokens, at).map_or(0, |bracket| bracket + 1);
    let places: Vec<usize> = level(&tokens[start..at]).into_iter().map(|own| start + own).collect();
    let from = places.iter().rposition(|&own| own < at && word(&tokens[own]) == "from").ok_or_else(usage)?;
    let of_table = places[from..].iter().take_while(|&&own| own < at && !AFTER_FROM.contains(&word(&tokens[own])));
    if of_table.clone().any(|&own| tokens[own].token == Token::Comma || word(&tokens[own]) == "join") {
        return Err(refused("USING SAMPLE on a join is not supported. Put the join in a subquery, and sample that."));
    }
    let place = places[from + of_table.count()];
    tokens.splice(place..place, sample);
    Ok(())
}

/// `[v * 2 FOR v IN list IF v > 1]` as calls, and how many tokens there are between its brackets.
fn comprehension(tokens: &[TokenWithSpan]) -> Option<(usize, Tokens)> {
    let inside = tokens.split_at_checked(extent(tokens)).filter(|(_, after)| !after.is_empty())?.0;
    let (value, rest) = until(inside, &["for"]);
    let (name, rest) = clause(rest, &["for"], &["in"]);
    let (list, rest) = clause(rest, &["in"], &["if"]);
    let kept = if rest.is_empty() { "$3" } else { "list_filter($3, lambda $2: $4)" };
    let calls = || {
        spliced(&format!("list_transform({kept}, lambda $2: $1)"), &[value, name, list, clause(rest, &["if"], &[]).0])
    };
    (!list.is_empty()).then(|| (inside.len(), calls()))
}

fn ends_value(token: &TokenWithSpan) -> bool {
    use datafusion::sql::sqlparser::keywords::Keyword::NoKeyword;
    match &token.token {
        Token::Word(word) => word.keyword == NoKeyword,
        other => matches!(other, Token::Number(..) | Token::SingleQuotedString(_) | Token::RParen | Token::RBracket),
    }
}

pub fn standardise(mut tokens: Tokens) -> Result<Tokens> {
    let mut at = 0;
    while at < tokens.len() {
        if starts_query(&tokens, at) {
            let end = at + extent(&tokens[at..]);
            if let Some(query) = statement(&tokens[at..end])? {
                tokens.splice(at..end, query);
            }
        }
        let follows_value = at > 0 && ends_value(&tokens[at - 1]);
        let next = tokens.get(at + 1).map_or(Token::EOF, |own| own.token.clone());
        let closes = |at: usize| tokens.get(at).is_some_and(|own| own.token == Token::RParen);
        let opens = |at: usize| tokens.get(at).is_some_and(|own| own.token == Token::LParen);
        let is_last_of_item = matches!(next, Token::Comma | Token::EOF) || word_at(&tokens, at + 1) == "from";
        match (word(&tokens[at]), word_at(&tokens, at + 1)) {
            _ if tokens[at].token == Token::Arrow && !is_lambda_arrow(&tokens, at) => {
                tokens[at].token = Token::HashArrow
            }
            _ if tokens[at].token == Token::Mod && next == Token::RParen => {
                drop(tokens.splice(at..=at, spliced("PERCENT", &[])))
            }
            ("using", "sample") if at > 0 => {
                move_sample(&mut tokens, at)?;
                continue;
            }
            ("as", "materialized") if opens(at + 2) => drop(tokens.remove(at + 1)),
            ("as", "not") if word_at(&tokens, at + 2) == "materialized" => drop(tokens.drain(at + 1..at + 3)),
            ("filter", _) if follows_value && next == Token::LParen && word_at(&tokens, at + 2) != "where" => {
                drop(tokens.splice(at + 2..at + 2, spliced("WHERE", &[])))
            }
            ("in", _) if next == Token::LBracket => {
                let end = at + 2 + extent(&tokens[at + 2..]);
                tokens[at + 1].token = Token::LParen;
                tokens.get_mut(end).into_iter().for_each(|own| own.token = Token::RParen);
            }
            _ if tokens[at].token == Token::LBracket
                && let Some((length, calls)) = comprehension(&tokens[at + 1..]) =>
            {
                tokens.splice(at..at + length + 2, calls);
            }
            ("div", _) if follows_value && !is_last_of_item => tokens[at].token = Token::DuckIntDiv,
            ("isnull", _) if follows_value => drop(tokens.splice(at..=at, spliced("IS NULL", &[]))),
            ("exists", _) if next == Token::LParen && has_lambda(&tokens[at + 2..]) => {
                tokens[at].token = Token::make_word("any_match", None)
            }
            // The parser would give these words to the call that ends before them.
            ("ignore" | "respect", "nulls")
                if follows_value && tokens[at - 1].token == Token::RParen && closes(at + 2) =>
            {
                tokens[at..at + 3].rotate_right(1);
                at += 2;
            }
            // The parser would take these words for the alias of the table before them.
            ("positional", "join") => return Err(unsupported("POSITIONAL JOIN")),
            ("asof", "left" | "join") if !tokens[at..].iter().any(|own| word(own) == "match_condition") => {
                return Err(refused(
                    "Write it like ASOF JOIN u MATCH_CONDITION (t.day >= u.day) ON t.id = u.id. It keeps rows with no match.",
                ));
            }
            ("exclude", "current" | "group" | "ties" | "no") => return Err(unsupported("EXCLUDE in a window's frame")),
            _ if tokens[at].token == Token::Mul && next == Token::Mul && follows_value => {
                return Err(unsupported("The sign **, for which power(a, b) serves,"));
            }
            _ => {}
        }
        at += 1;
    }
    Ok(tokens)
}

/// Whether the arguments that start here are a list and a lambda, as those of Spark's `exists`.
fn has_lambda(arguments: &[TokenWithSpan]) -> bool {
    let is_arrow = |at: usize| arguments.get(at).is_some_and(|own| own.token == Token::Arrow);
    !matches!(word_at(arguments, 0), "select" | "from" | "with") && level(arguments).into_iter().any(is_arrow)
}
