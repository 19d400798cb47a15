//! Rules that a clean table meets, and that its next version is likely to meet too.

use arrow::array::Array;
use unsnarl_table::condition::has_value;
use unsnarl_table::{Context, Result, Table, cells, groups};

use super::{Check, Rule, ValueType};
use crate::explore::profile::{numbers, patterns};

pub async fn suggest(context: &Context, table: &Table) -> Result<Vec<Rule>> {
    let mut checks = vec![Check::Columns { columns: table.names(), exact: false, matching: None }];
    let is_link = |name: &String| table.key.as_ref() == Some(name) || (table.parent.is_some() && name.starts_with('_'));
    let mut has_key = false;
    for own in table.columns.iter().filter(|column| !is_link(&column.name)).take(200) {
        let (Some(to), column) = (ValueType::of(own.data_type()), || own.name.clone()) else { continue };
        let filled = has_value(own).await?.count_set_bits();
        if filled == 0 {
            continue;
        }
        let distinct = groups::distinct(context, table, own).await?;
        let count = distinct.values.len() - distinct.values.null_count();
        let name = own.name.to_lowercase();
        let is_named_id = ["id", "key", "code", "number", "url", "email"].iter().any(|word| name.ends_with(word))
            || own.name == table.columns[0].name;
        let is_id = count == filled && filled > 2 && is_named_id && matches!(to, ValueType::Text | ValueType::Integer);
        checks.extend((to != ValueType::Text).then(|| Check::Type { column: column(), to, format: None }));
        if is_id && filled == table.rows() && !std::mem::replace(&mut has_key, true) {
            checks.push(Check::PrimaryKey { columns: vec![column()] });
        } else {
            checks.extend((filled == table.rows()).then(|| Check::Required { column: column() }));
            checks.extend(is_id.then(|| Check::Unique { columns: vec![column()] }));
        }
        if own.data_type().is_numeric() && !is_id && numbers(&distinct.values)?.iter().all(|number| *number >= 0.0) {
            checks.push(Check::Range { column: column(), min: Some("0".into()), max: None, exclusive: false });
        } else if own.is_text() && count <= 12 && filled >= 4 * count {
            let mut values: Vec<String> = cells::strings(&distinct.values)?.into_iter().flatten().collect();
            values.sort();
            checks.push(Check::Allowed { column: column(), values });
        } else if own.is_text()
            && let [only] = &patterns::find(&cells::texts(&distinct.values)?, &distinct.groups.counts()).await[..]
            && only.rows as usize == filled
            && only.pattern.contains('9')
        {
            checks.push(Check::Pattern { column: column(), pattern: only.regex[1..only.regex.len() - 1].into() });
        }
    }
    Ok(checks.into_iter().map(|check| Rule::new(&table.name, check)).collect())
}
