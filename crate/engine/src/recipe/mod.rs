//! A recipe is the whole state of a piece of work, apart from the data. docs/recipes.md has its format.

mod bind;
mod drift;
mod nesting;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unsnarl_read::value::POSIX_FIRST_YEAR;
use unsnarl_read::{ColumnOptions, ColumnReport, ColumnType, Detected, ReadOptions, SavedTable, names};
use unsnarl_table::{Error, Result};

pub(crate) use bind::bind;
pub(crate) use drift::Mismatch;

use crate::rules::Rule;
use crate::steps::Step;

const FORMAT: &str = "unsnarl-recipe";
const VERSION: u64 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    format: String,
    version: u64,
    pub sources: Vec<RecipeSource>,
    pub steps: Vec<Step>,
    #[serde(default)]
    pub rules: Vec<Rule>,
    #[serde(default)]
    pub queries: Vec<SavedQuery>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct SavedQuery {
    pub name: String,
    pub sql: String,
}

/// One file, or several that are stacked, and how it is read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct RecipeSource {
    pub files: Vec<String>,
    #[serde(default = "ReadOptions::default")]
    pub options: ReadOptions,
    #[serde(default = "Vec::new")]
    pub tables: Vec<Expected>,
    /// The kinds of problem that its reading may find without their counting as open.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub accepted: Vec<String>,
}

/// A table as it was when the recipe was made. The steps know it by this name and these columns.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Expected {
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detected: Option<Detected>,
    #[serde(default = "Vec::new")]
    pub columns: Vec<ColumnReport>,
    /// For a column that a file names differently: from the recipe's name to the file's.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    #[tsify(type = "Record<string, string>")]
    pub map: BTreeMap<String, String>,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            format: FORMAT.into(),
            version: VERSION,
            sources: Vec::new(),
            steps: Vec::new(),
            rules: Vec::new(),
            queries: Vec::new(),
        }
    }
}

impl Recipe {
    pub fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Heading {
            format: Option<String>,
            version: Option<u64>,
        }
        let damaged = |detail: String| Error::Damaged { what: "recipe", detail };
        let text = text.trim_start_matches('\u{feff}');
        let heading: Heading = serde_json::from_str(text).map_err(|error| damaged(error.to_string()))?;
        match heading.version {
            _ if heading.format.as_deref() != Some(FORMAT) => {
                Err(damaged(format!("it lacks \"format\": \"{FORMAT}\"")))
            }
            Some(VERSION) => serde_json::from_str(text).map_err(|error| damaged(error.to_string())),
            Some(found) if found > VERSION => Err(Error::NewerRecipe { found, known: VERSION }),
            _ => Err(damaged("it has no valid version".into())),
        }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a recipe has only string keys") + "\n"
    }

    /// For each file, the source that it stands for: the one of the same name, else of the same
    /// name but for digits, else the next that has no file yet, else a stack.
    pub fn match_files(&self, files: &[String]) -> Vec<Option<usize>> {
        let mut matched: Vec<Option<usize>> = vec![None; files.len()];
        let likenesses: [fn(&str) -> String; 3] = [
            names::table_name,
            |file| names::table_name(file).to_lowercase().replace(|letter: char| !letter.is_alphabetic(), ""),
            |_| String::new(),
        ];
        for (pass, likeness) in likenesses.into_iter().enumerate() {
            let known: Vec<Vec<String>> =
                self.sources.iter().map(|source| source.files.iter().map(|file| likeness(file)).collect()).collect();
            let mut taken: Vec<bool> = (0..known.len()).map(|source| matched.contains(&Some(source))).collect();
            for (file, found) in files.iter().zip(&mut matched).filter(|(_, found)| found.is_none()) {
                let own = likeness(file);
                let fits = |source: &usize| pass == 2 || known[*source].contains(&own);
                let sources = || (0..known.len()).filter(fits);
                *found = sources()
                    .find(|&source| !taken[source])
                    .or_else(|| sources().find(|&source| self.sources[source].options.stack.is_some()));
                found.iter().for_each(|&source| taken[source] = true);
            }
        }
        matched
    }
}

impl Expected {
    fn name_in_file<'a>(&'a self, column: &'a ColumnReport) -> &'a String {
        self.map.get(&column.name).unwrap_or(&column.name)
    }

    fn is_first_edition(&self) -> bool {
        self.detected.as_ref().is_some_and(|detected| detected.edition == Detected::first_edition())
    }

    /// What its columns were found to hold.
    fn guesses(&self) -> BTreeMap<String, ColumnOptions> {
        let guess = |column: &ColumnReport| {
            let declared = serde_json::from_value(column.type_name.clone().into()).ok().filter(|_| !column.empty)?;
            let options = ColumnOptions {
                date_format: column.date_format.clone(),
                decimal_mark: column.decimal_mark,
                first_year: self.is_first_edition().then_some(POSIX_FIRST_YEAR),
                guessed: true,
                // Decimals come only on request.
                declared: Some(declared).filter(|declared| *declared != ColumnType::Decimal),
                required: false,
            };
            Some((self.name_in_file(column).clone(), options))
        };
        self.columns.iter().filter_map(guess).collect()
    }

    fn saved(&self) -> Option<SavedTable> {
        let names = self.columns.iter().map(|column| self.name_in_file(column).clone()).collect();
        Some(SavedTable { name: self.name.clone(), detected: self.detected.clone()?, names, columns: self.guesses() })
    }
}

impl RecipeSource {
    /// The options for reading its own files again. Steps that were written on an older reading keep it.
    pub fn reread_options(&self) -> ReadOptions {
        if self.tables.iter().any(Expected::is_first_edition) { self.replay_options() } else { self.options.clone() }
    }

    /// The options for reading another file in this one's place: the user's own, over what was saved.
    pub fn replay_options(&self) -> ReadOptions {
        let columns = match &self.tables[..] {
            [only] if only.detected.is_none() && !self.options.all_text => only.guesses(),
            _ => BTreeMap::new(),
        };
        let saved = self.tables.iter().filter_map(Expected::saved).collect();
        let mut options = ReadOptions { columns, saved, ..ReadOptions::default() }.overlaid(&self.options);
        for (ours, theirs) in self.tables.iter().flat_map(|table| &table.map) {
            if let Some(own) = self.options.columns.get(ours) {
                options.columns.remove(ours);
                options.columns.insert(theirs.clone(), own.clone());
            }
        }
        options
    }
}
