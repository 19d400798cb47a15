//! Parses SQL so that names match in any letter case and may be keywords.
//!
//! Every name is folded to lower case while it is still a token, and tables are registered in
//! lower case too. Results get their spelling back from [`Parsed::spelling`].

use std::collections::HashMap;
use std::ops::Range;

use datafusion::sql::sqlparser::ast::{SelectItem, Statement};
use datafusion::sql::sqlparser::keywords::Keyword;
use datafusion::sql::sqlparser::parser::{Parser, ParserError};
use datafusion::sql::sqlparser::tokenizer::{Location, Span, Token, TokenWithSpan, Tokenizer, Word};
use unsnarl_table::{Error, Result, Table, Workspace};

use super::dialect::Grammar;
use super::keywords::{is_name, keyword};
use super::refusal::refused;
use super::{clauses, date_patterns, forms, template};

/// Limits that keep planning, which recurses, within its stack.
const MOST_WORDS: usize = 4000;
const MOST_TABLES: usize = 100;
const MOST_NESTING: usize = 50;

/// The name of an expression's result.
const VALUE: &str = "unsnarl value";

const ONLY_QUERIES: &str = "Only queries can be run: start with SELECT or WITH. To change a table, add a step.";

pub(crate) struct Parsed<'a> {
    pub sql: &'a str,
    pub statement: Statement,
    /// The words as they were written.
    words: Vec<(Word, Span)>,
    /// From lower case to the spelling of an alias, column or table.
    spellings: HashMap<String, String>,
}

/// A place in `sql`, in characters.
fn offset(sql: &str, at: Location) -> usize {
    let above: usize =
        sql.split_inclusive('\n').take((at.line as usize).saturating_sub(1)).map(|line| line.chars().count()).sum();
    above + (at.column as usize).saturating_sub(1)
}

pub fn range(sql: &str, start: Location, end: Location) -> Range<usize> {
    offset(sql, start)..offset(sql, end)
}

fn tokens_of(sql: &str) -> Result<Vec<TokenWithSpan>> {
    let tokens = Tokenizer::new(&Grammar, sql).tokenize_with_location().map_err(|error| {
        let start = offset(sql, error.location);
        Error::Sql { message: format!("{}.", error.message), span: Some(start..sql.chars().count().max(start)) }
    })?;
    let tokens: Vec<_> = tokens.into_iter().filter(|token| !matches!(token.token, Token::Whitespace(_))).collect();
    let count = |wanted: &dyn Fn(&Token) -> bool| tokens.iter().filter(|token| wanted(&token.token)).count();
    if count(&|token| !matches!(token, Token::Comma | Token::Number(..) | Token::SingleQuotedString(_))) > MOST_WORDS {
        return Err(refused(format!(
            "The query is too long: the limit is {MOST_WORDS} words and signs, not counting values."
        )));
    }
    if count(&|token| matches!(keyword(token), Keyword::SELECT | Keyword::JOIN)) > MOST_TABLES {
        return Err(refused(format!(
            "The query has more than {MOST_TABLES} selects and joins. Keep a part of it as a table first."
        )));
    }
    Ok(tokens)
}

fn syntax_error(sql: &str, tokens: &[TokenWithSpan], error: ParserError) -> Error {
    let (ParserError::ParserError(text) | ParserError::TokenizerError(text)) = error else {
        return refused(format!(
            "The query nests more than {MOST_NESTING} levels deep. Keep a part of it as a table first."
        ));
    };
    let (message, place) = text.rsplit_once(" at Line: ").unwrap_or((&text, ""));
    let place = place
        .split_once(", Column: ")
        .and_then(|(line, column)| Some(Location::new(line.parse().ok()?, column.parse().ok()?)));
    let token = tokens.iter().find(|token| Some(token.span.start) == place).or(tokens.last());
    let message = message
        .replace("Expected: ", "Expected ")
        .replace("found: EOF", "but the text ends")
        .replace("found: ", "but found ");
    Error::Sql { message: format!("{message}."), span: token.map(|token| range(sql, token.span.start, token.span.end)) }
}

impl<'a> Parsed<'a> {
    pub fn query(sql: &'a str, workspace: &Workspace) -> Result<Self> {
        Self::new(sql, workspace, None, |parser| {
            let statement = parser.parse_statement()?;
            while parser.consume_token(&Token::SemiColon) {}
            Ok(statement)
        })
    }

    /// The query that selects an expression and the column `also` from `table`.
    pub fn expression(sql: &'a str, workspace: &Workspace, table: &Table, also: &str) -> Result<Self> {
        let mut parsed = Self::new(sql, workspace, Some(table), |parser| {
            let items =
                vec![template::item(parser.parse_expr()?, VALUE), SelectItem::UnnamedExpr(template::column(also))];
            let select = template::select(items, Some(template::table(&table.name.to_lowercase())));
            Ok(Statement::Query(Box::new(template::selecting(select))))
        })?;
        parsed
            .words
            .push((Word { value: table.name.clone(), quote_style: None, keyword: Keyword::NoKeyword }, Span::empty()));
        Ok(parsed)
    }

    fn new(
        sql: &'a str,
        workspace: &Workspace,
        own: Option<&Table>,
        parse: impl FnOnce(&mut Parser) -> Result<Statement, ParserError>,
    ) -> Result<Self> {
        let mut tokens = tokens_of(sql)?;
        if tokens.is_empty() {
            return Err(refused("There is nothing to run. Write some SQL first."));
        }
        let words: Vec<(Word, Span)> = tokens
            .iter()
            .filter_map(
                |token| if let Token::Word(word) = &token.token { Some((word.clone(), token.span)) } else { None },
            )
            .collect();
        let is_named =
            |table: &&Table| words.iter().any(|(word, _)| word.value.to_lowercase() == table.name.to_lowercase());
        let tables = workspace.tables.iter().map(|table| &**table).filter(is_named).chain(own);
        let names = tables.flat_map(|table| table.columns.iter().map(|column| &column.name).chain([&table.name]));
        let aliases = tokens.windows(2).filter_map(|pair| {
            if let (Keyword::AS, Token::Word(word)) = (keyword(&pair[0].token), &pair[1].token) {
                Some(&word.value)
            } else {
                None
            }
        });
        // A later spelling takes the place of an earlier one.
        let plain = words.iter().filter(|(word, _)| word.keyword == Keyword::NoKeyword).map(|(word, _)| &word.value);
        let names: Vec<&String> = names.collect();
        let spellings: HashMap<String, String> = plain
            .chain(names.into_iter().rev())
            .chain(aliases)
            .map(|name| (name.to_lowercase(), name.clone()))
            .collect();
        for at in 0..tokens.len() {
            let is_name = is_name(&tokens, at);
            if let Token::Word(word) = &mut tokens[at].token {
                word.value = word.value.to_lowercase();
                if word.quote_style.is_some()
                    || (word.keyword != Keyword::NoKeyword && is_name && spellings.contains_key(&word.value))
                {
                    (word.quote_style, word.keyword) = (Some('"'), Keyword::NoKeyword);
                }
            }
        }
        let tokens = forms::standardise(tokens)?;
        let mut parser =
            Parser::new(&Grammar).with_recursion_limit(MOST_NESTING).with_tokens_with_locations(tokens.clone());
        let statement = parse(&mut parser).and_then(|statement| match parser.peek_token() {
            TokenWithSpan { token: Token::EOF, .. } => Ok(statement),
            more => parser.expected("the end", more),
        });
        let is_command = matches!(keyword(&tokens[0].token), Keyword::CREATE | Keyword::COPY | Keyword::ALTER);
        match statement
            .map_err(|error| if is_command { refused(ONLY_QUERIES) } else { syntax_error(sql, &tokens, error) })?
        {
            mut statement @ Statement::Query(_) => {
                clauses::check_depth(&mut statement)?;
                clauses::check(&mut statement)?;
                date_patterns::translate(&mut statement)?;
                Ok(Self { sql, statement, words, spellings })
            }
            _ => Err(refused(ONLY_QUERIES)),
        }
    }

    /// Notes how a name that comes from the data, as a pivot's does, is spelled.
    pub fn learn(&mut self, spelled: String) {
        self.spellings.insert(spelled.to_lowercase(), spelled);
    }

    /// The spelling of an alias, column or table.
    pub fn name(&self, folded: &str) -> String {
        self.spellings.get(folded).cloned().unwrap_or_else(|| folded.to_owned())
    }

    /// Where a name is first used, and whether it is in double quotes there.
    pub fn find(&self, name: &str) -> Option<(Range<usize>, &Word)> {
        let (word, span) = self.words.iter().find(|(word, _)| word.value.to_lowercase() == name.to_lowercase())?;
        Some((range(self.sql, span.start, span.end), word))
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// A name or label with its names spelled as the user or the data spells them.
    pub fn spelling(&self, folded: &str) -> String {
        let respell = |token: Token| match token {
            Token::Word(word) => self.spellings.get(&word.value).unwrap_or(&word.value).clone(),
            other => other.to_string(),
        };
        let in_parts = || Some(Tokenizer::new(&Grammar, folded).tokenize().ok()?.into_iter().map(respell).collect());
        // A repeated name has a number after it.
        let numbered = || {
            let (stem, number) = folded.rsplit_once('_').filter(|(_, number)| number.parse::<u32>().is_ok())?;
            Some(format!("{}_{number}", self.spellings.get(stem)?))
        };
        self.spellings.get(folded).cloned().or_else(numbered).or_else(in_parts).unwrap_or_else(|| folded.to_owned())
    }
}
