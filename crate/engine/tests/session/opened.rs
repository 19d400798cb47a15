//! A session with one CSV text open, as the table `t`.

use std::collections::HashMap;
use std::io;
use std::sync::Mutex;

use serde_json::{Value, json};
use unsnarl_engine::{Recipe, RecipeSource, Session, TableInfo, WorkspaceInfo};
use unsnarl_read::{Input, Load, read_all};
use unsnarl_table::{Context, Spill, Store};

#[derive(Default)]
struct Memory(Mutex<Vec<u8>>);

impl Spill for Memory {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let (mut held, range) = (self.0.lock().unwrap(), offset as usize..offset as usize + bytes.len());
        let length = held.len().max(range.end);
        held.resize(length, 0);
        held[range].copy_from_slice(bytes);
        Ok(())
    }

    fn read_at(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        into.copy_from_slice(&self.0.lock().unwrap()[offset as usize..][..into.len()]);
        Ok(())
    }
}

pub fn wait<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(work)
}

pub fn from<T: serde::de::DeserializeOwned>(value: Value) -> T {
    serde_json::from_value(value).unwrap()
}

pub struct Opened {
    pub session: Session,
    pub recipe: Recipe,
    pub table: TableInfo,
}

pub fn open(text: &str) -> Opened {
    open_with(text, usize::MAX, 1 << 30)
}

/// Chunks are small, so that a table of a few hundred rows has several, with dictionaries.
pub fn open_with(text: &str, table_bytes: usize, query_bytes: usize) -> Opened {
    let session = Session::new(
        Context::new(Store::new(table_bytes, Box::<Memory>::default()), query_bytes),
        Box::new(unsnarl_sql::Local),
    );
    let input =
        Input { name: "t.csv".into(), path: None, size: text.len() as u64, options: from(json!({ "header": 1 })) };
    let (loaded, chunks) = read_all(Load::new(&[input], Some(2048)), &[&text.as_bytes().to_vec()]);
    chunks.iter().for_each(|(id, chunk)| session.receive(0, *id, chunk).unwrap());
    wait(session.finish(0, loaded, &HashMap::new())).unwrap();
    let mut recipe = Recipe::default();
    recipe.sources.push(RecipeSource { files: vec!["t.csv".into()], ..RecipeSource::default() });
    let recipe = wait(session.adopt(recipe, &[Some(0)], &[0])).unwrap();
    let table = wait(session.run(&recipe, &[Some(0)], true)).unwrap().tables.remove(0);
    Opened { session, recipe, table }
}

impl Opened {
    pub fn with_steps(&self, steps: Value) -> WorkspaceInfo {
        let mut recipe = self.recipe.clone();
        recipe.steps.extend(from::<Vec<_>>(steps));
        wait(self.session.run(&recipe, &[Some(0)], false)).unwrap()
    }

    /// Each row of a view, with `|` between its cells.
    pub fn rows(&self, table: &TableInfo, view: Value) -> Vec<String> {
        let page = wait(self.session.page(
            table.at,
            &from(view),
            0..table.rows,
            &(0..table.columns.len()).collect::<Vec<_>>(),
            1000,
            None,
        ))
        .unwrap();
        let row = |row: usize| {
            page.cells.iter().map(|column| column[row].as_deref().unwrap_or("null")).collect::<Vec<_>>().join("|")
        };
        (0..page.rows.len()).map(row).collect()
    }

    pub fn query(&self, sql: &str) -> Vec<String> {
        self.rows(&wait(self.session.query(self.table.at, sql)).unwrap(), json!({}))
    }
}
