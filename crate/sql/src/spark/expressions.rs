//! One expression. A form that is not listed here is refused.

use datafusion::sql::sqlparser::ast::{
    self, AccessExpr, CaseWhen, CastKind, CeilFloorKind, DateTimeField, Expr, Ident, Query, Subscript, TrimWhereField,
    UnaryOperator,
};
use unsnarl_table::Result;

use super::casts::{self, Misfit, alike, cast, comparable, compared};
use super::functions::call;
use super::operators;
use super::scope::Scope;
use super::value::{Type, Value, filled, listed, name, unmatched};

fn negated(test: Value, is_negated: bool) -> Result<Value> {
    if is_negated { test.put_in("(NOT $1)", Type::Boolean) } else { Ok(test) }
}

fn field(record: Value, wanted: &str) -> Result<Value> {
    let fields = if let Type::Struct(fields) = &record.kind { &fields[..] } else { &[] };
    let exact = fields.iter().find(|(own, _)| own == wanted);
    match exact.or_else(|| fields.iter().find(|(own, _)| own.to_lowercase() == wanted.to_lowercase())) {
        Some((own, kind)) => Ok(Value::new(format!("{}.{}", record.sql, name(own)), kind.clone())),
        None => unmatched(format!("the field {wanted} of {}", record.kind.words())),
    }
}

impl Scope<'_> {
    pub fn values<'e>(&self, all: impl IntoIterator<Item = &'e Expr>) -> Result<Vec<Value>> {
        all.into_iter().map(|own| self.value(own)).collect()
    }

    pub fn test(&self, expression: &Expr) -> Result<String> {
        Ok(cast(self.value(expression)?, &Type::Boolean)?.sql)
    }

    pub fn value(&self, expression: &Expr) -> Result<Value> {
        match expression {
            Expr::Identifier(own) => self.named(std::slice::from_ref(own)),
            Expr::CompoundIdentifier(parts) => self.named(parts),
            Expr::Nested(inner) => self.value(inner),
            Expr::BinaryOp { left, op, right } => operators::binary(self.value(left)?, op, self.value(right)?),
            Expr::Function(function) => self.function(function),
            Expr::Value(literal) => literal_value(&literal.value),
            _ => self.by_keyword(expression),
        }
    }

    fn by_keyword(&self, expression: &Expr) -> Result<Value> {
        let is = |own: &Expr, what: &str| self.value(own)?.put_in(&format!("($1 IS {what})"), Type::Boolean);
        let truth = |own: &Expr, what: &str| Ok(Value::new(format!("({} IS {what})", self.test(own)?), Type::Boolean));
        let function = |name: &str, parts: &[&Expr]| call(name, self.values(parts.iter().copied())?);
        let whole = CeilFloorKind::DateTimeField(DateTimeField::NoDateTime);
        match expression {
            Expr::TypedString(own) => casts::written(literal_value(&own.value.value)?, &own.data_type, Misfit::Fails),
            Expr::Interval(own) => operators::interval(own, &self.value(&own.value)?),
            Expr::Cast { kind, expr, data_type, format: None } => {
                let is_tried = matches!(kind, CastKind::TryCast | CastKind::SafeCast);
                casts::written(self.value(expr)?, data_type, if is_tried { Misfit::IsNull } else { Misfit::Fails })
            }
            Expr::UnaryOp { op: UnaryOperator::Not, expr } => {
                Ok(Value::new(format!("(NOT {})", self.test(expr)?), Type::Boolean))
            }
            Expr::UnaryOp { op: UnaryOperator::Plus, expr } => self.value(expr),
            Expr::UnaryOp { op: UnaryOperator::Minus, expr } => match self.value(expr)? {
                Value { literal: Some(digits), kind, .. } if kind.is_number() && !digits.starts_with('-') => {
                    operators::number(&format!("-{digits}"))
                }
                null if null.kind == Type::Null => Ok(null),
                other => other.put_in("(- $1)", other.kind.clone()),
            },
            Expr::IsNull(own) | Expr::IsUnknown(own) => is(own, "NULL"),
            Expr::IsNotNull(own) | Expr::IsNotUnknown(own) => is(own, "NOT NULL"),
            Expr::IsTrue(own) => truth(own, "TRUE"),
            Expr::IsFalse(own) => truth(own, "FALSE"),
            Expr::IsNotTrue(own) => truth(own, "NOT TRUE"),
            Expr::IsNotFalse(own) => truth(own, "NOT FALSE"),
            Expr::IsDistinctFrom(left, right) => compared("(NOT $1 <=> $2)", self.values([&**left, right])?),
            Expr::IsNotDistinctFrom(left, right) => compared("($1 <=> $2)", self.values([&**left, right])?),
            Expr::Between { expr, negated: not, low, high } => {
                negated(compared("($1 >= $2 AND $1 <= $3)", self.values([&**expr, low, high])?)?, *not)
            }
            Expr::InList { expr, list, negated: not } => {
                let all = comparable(self.values([&**expr].into_iter().chain(list))?)?;
                let others = listed(all[1..].iter().map(|own| &own.sql));
                negated(Value::new(format!("({} IN ({others}))", all[0].sql), Type::Boolean), *not)
            }
            Expr::Like { negated: not, any: false, expr, pattern, escape_char: None }
            | Expr::ILike { negated: not, any: false, expr, pattern, escape_char: None } => {
                let any_case = matches!(expression, Expr::ILike { .. });
                negated(operators::like(self.value(expr)?, self.value(pattern)?, any_case)?, *not)
            }
            Expr::RLike { negated: not, expr, pattern, .. } => {
                negated(function("regexp_like", &[expr, pattern])?, *not)
            }
            Expr::Case { operand, conditions, else_result, .. } => {
                self.case(operand.as_deref(), conditions, else_result.as_deref())
            }
            Expr::Substring { expr, substring_from: Some(from), substring_for, .. } => {
                call("substr", self.values([&**expr, from].into_iter().chain(substring_for.as_deref()))?)
            }
            Expr::Trim { trim_where, trim_what, expr, trim_characters } => {
                let letters = trim_what.as_deref().into_iter().chain(trim_characters.iter().flatten());
                let name = match trim_where {
                    Some(TrimWhereField::Leading) => "ltrim",
                    Some(TrimWhereField::Trailing) => "rtrim",
                    _ => "trim",
                };
                call(name, self.values([&**expr].into_iter().chain(letters))?)
            }
            Expr::Position { expr, r#in } => function("strpos", &[r#in, expr]),
            Expr::Ceil { expr, field } if *field == whole => function("ceil", &[expr]),
            Expr::Floor { expr, field } if *field == whole => function("floor", &[expr]),
            Expr::Extract { field, expr, .. } => match field.to_string().to_lowercase().as_str() {
                part @ ("year" | "quarter" | "month" | "week" | "day" | "hour" | "minute") => function(part, &[expr]),
                "doy" => function("dayofyear", &[expr]),
                "dow" => function("dayofweek", &[expr])?.put_in("($1 - 1)", Type::Integer),
                _ => unmatched(expression),
            },
            Expr::Array(list) => {
                let (items, kind) = alike(self.values(&list.elem)?)?;
                Ok(Value::new(
                    format!("array({})", listed(items.iter().map(|own| &own.sql))),
                    Type::List(Box::new(kind)),
                ))
            }
            Expr::CompoundFieldAccess { root, access_chain } => self.accessed(root, access_chain),
            Expr::Subquery(query) => {
                let (rows, column) = self.single_column(query)?;
                Ok(Value::new(format!("(SELECT {} FROM {rows})", column.sql), column.kind))
            }
            Expr::Exists { subquery, negated: not } => {
                negated(Value::new(format!("EXISTS({})", self.subquery(subquery)?.sql), Type::Boolean), *not)
            }
            Expr::InSubquery { expr, subquery, negated: not } => negated(self.is_among(expr, subquery)?, *not),
            other => unmatched(other),
        }
    }

    /// A column, perhaps with its table before it and the fields of a struct after it.
    fn named(&self, parts: &[Ident]) -> Result<Value> {
        let qualified = parts.get(1).and_then(|own| Some((self.find(Some(&parts[0].value), &own.value)?, 2)));
        match qualified.or_else(|| Some((self.find(None, &parts[0].value)?, 1))) {
            Some((column, used)) => parts[used..].iter().try_fold(column, |record, part| field(record, &part.value)),
            None => unmatched(format!("the name {}", parts[0].value)),
        }
    }

    fn accessed(&self, root: &Expr, chain: &[AccessExpr]) -> Result<Value> {
        let dotted = |access: &AccessExpr| match access {
            AccessExpr::Dot(Expr::Identifier(own)) => Some(own.clone()),
            _ => None,
        };
        let (mut value, used) = match root {
            Expr::Identifier(first) => {
                let parts: Vec<Ident> = [first.clone()].into_iter().chain(chain.iter().map_while(dotted)).collect();
                (self.named(&parts)?, parts.len() - 1)
            }
            other => (self.value(other)?, 0),
        };
        for access in &chain[used..] {
            value = match access {
                AccessExpr::Dot(Expr::Identifier(own)) => field(value, &own.value)?,
                AccessExpr::Subscript(Subscript::Index { index }) => match self.value(index)? {
                    Value { literal: Some(key), kind: Type::Text, .. } => field(value, &key)?,
                    place => call("element_at", vec![value, place])?,
                },
                other => return unmatched(format!("the subscript {other}")),
            };
        }
        Ok(value)
    }

    fn case(&self, operand: Option<&Expr>, cases: &[CaseWhen], otherwise: Option<&Expr>) -> Result<Value> {
        let (results, kind) = alike(self.values(cases.iter().map(|case| &case.result).chain(otherwise))?)?;
        let conditions = cases.iter().map(|case| &case.condition);
        let (mut sql, tests) = match operand {
            None => ("CASE".to_owned(), conditions.map(|own| self.test(own)).collect::<Result<Vec<_>>>()?),
            Some(operand) => {
                let (mut all, _) = alike(self.values([operand].into_iter().chain(conditions))?)?;
                (format!("CASE {}", all.remove(0).sql), all.into_iter().map(|own| own.sql).collect())
            }
        };
        sql.extend(tests.iter().zip(&results).map(|(test, result)| format!(" WHEN {test} THEN {}", result.sql)));
        sql.extend(results.get(cases.len()).map(|result| format!(" ELSE {}", result.sql)));
        Ok(Value::new(sql + " END", kind))
    }

    fn single_column(&self, query: &Query) -> Result<(String, Value)> {
        let relation = self.subquery(query)?;
        let [(own, kind)] = &relation.columns[..] else { return unmatched("a subquery of several columns") };
        Ok((format!("({})", relation.sql), Value::new(name(own), kind.clone())))
    }

    /// Outside `WHERE`, Spark's own `IN` is false where it should be null.
    fn is_among(&self, value: &Expr, query: &Query) -> Result<Value> {
        let (rows, column) = self.single_column(query)?;
        let (mut sides, _) = alike(vec![self.value(value)?, column])?;
        sides.push(Value::new(rows, Type::Null));
        let is_unknown = "$1 IS NULL AND EXISTS(SELECT 1 FROM $3) OR EXISTS(SELECT 1 FROM $3 WHERE $2 IS NULL)";
        let template =
            format!("CASE WHEN $1 IN (SELECT $2 FROM $3) THEN true WHEN {is_unknown} THEN NULL ELSE false END");
        filled(&template, &sides, Type::Boolean)
    }
}

fn literal_value(literal: &ast::Value) -> Result<Value> {
    match literal {
        ast::Value::Null => Ok(Value::null()),
        ast::Value::Boolean(truth) => Ok(Value::new(truth.to_string(), Type::Boolean)),
        ast::Value::Number(digits, _) => operators::number(digits),
        ast::Value::SingleQuotedString(text) => Ok(Value::text(text)),
        other => unmatched(format!("the literal {other}")),
    }
}
