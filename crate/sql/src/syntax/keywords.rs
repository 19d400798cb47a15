//! Tells a keyword from a column or table that has the same name.

use datafusion::sql::sqlparser::keywords::Keyword;
use datafusion::sql::sqlparser::tokenizer::{Token, TokenWithSpan};

use crate::syntax::calendar::Unit;

pub fn keyword(token: &Token) -> Keyword {
    if let Token::Word(word) = token { word.keyword } else { Keyword::NoKeyword }
}

/// Whether the keyword at `at` stands where a name would.
pub fn is_name(tokens: &[TokenWithSpan], at: usize) -> bool {
    use Keyword::*;
    let get = |offset: isize| {
        at.checked_add_signed(offset).and_then(|index| tokens.get(index)).map_or(&Token::EOF, |token| &token.token)
    };
    let (own, next) = (keyword(get(0)), get(1));
    if *get(-1) == Token::Period || (*next == Token::Period && own != SELECT) {
        return true;
    }
    let is_syntax = match own {
        NAME => keyword(get(-1)) == BY && !matches!(keyword(get(-2)), GROUP | ORDER | PARTITION),
        INTERVAL => starts_interval(&tokens[at + 1..]),
        LAMBDA => matches!(next, Token::Word(_)) && matches!(get(2), Token::Colon | Token::Comma),
        ORDINALITY => keyword(get(-1)) == WITH,
        _ => false,
    };
    if is_syntax {
        return false;
    }
    let ends_here = matches!(next, Token::Comma | Token::RParen | Token::EOF | Token::Eq)
        || matches!(keyword(next), FROM | AS | IS);
    let starts_something =
        matches!(next, Token::LParen | Token::SingleQuotedString(_)) || matches!(keyword(next), BY | JOIN);
    let is_never_a_name = matches!(own, NULL | TRUE | FALSE);
    let can_start_a_value = matches!(
        own,
        SELECT
            | DISTINCT
            | ALL
            | CASE
            | WHEN
            | NOT
            | WITH
            | EXISTS
            | IN
            | LIKE
            | ILIKE
            | BETWEEN
            | CURRENT
            | UNBOUNDED
            | ROWS
            | RANGE
            | LATERAL
            | ARRAY
    );
    let is_date_part = *get(-1) == Token::LParen && keyword(get(-2)) == EXTRACT;
    let follows_operator = match get(-1) {
        Token::Word(word) => {
            matches!(
                word.keyword,
                SELECT
                    | DISTINCT
                    | BY
                    | WHERE
                    | AND
                    | OR
                    | NOT
                    | ON
                    | WHEN
                    | THEN
                    | ELSE
                    | CASE
                    | HAVING
                    | BETWEEN
                    | FROM
                    | JOIN
                    | LIKE
            ) && !(word.keyword == DISTINCT && own == FROM && keyword(get(-2)) != SELECT)
        }
        // A star after one of these is "all columns", not a product.
        Token::Mul => {
            !matches!(get(-2), Token::Comma | Token::Period | Token::LParen)
                && !matches!(keyword(get(-2)), SELECT | DISTINCT)
        }
        Token::RParen | Token::RBracket | Token::Number(..) | Token::SingleQuotedString(_) | Token::DoubleColon => {
            false
        }
        _ => true,
    };
    follows_operator && !starts_something && !is_never_a_name && !is_date_part && (ends_here || !can_start_a_value)
}

/// Whether the tokens after `INTERVAL` are an amount of time, so that the word is not a column's name.
fn starts_interval(rest: &[TokenWithSpan]) -> bool {
    let is_unit = |token: &TokenWithSpan| match &token.token {
        Token::Word(word) => word.quote_style.is_none() && Unit::named(&word.value).is_some(),
        _ => false,
    };
    let unsigned = match rest.first().map(|own| &own.token) {
        Some(Token::Minus | Token::Plus) => &rest[1..],
        Some(Token::SingleQuotedString(_) | Token::LParen) => return true,
        _ => rest,
    };
    matches!(unsigned, [amount, unit, ..] if is_unit(unit) && matches!(amount.token, Token::Number(..) | Token::SingleQuotedString(_)))
}
