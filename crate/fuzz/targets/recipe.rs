//! Any text as a recipe or a Table Schema. A recipe that is accepted survives saving, and runs.
#![no_main]

#[allow(dead_code)]
#[path = "../../engine/tests/session/opened.rs"]
mod opened;

use opened::{open, wait};
use unsnarl_engine::{Recipe, TableSchema};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(schema) = TableSchema::parse(text) {
        schema.rules("t");
    }
    let Ok(recipe) = Recipe::parse(text) else { return };
    assert_eq!(Recipe::parse(&recipe.to_json()).unwrap(), recipe);
    let opened = open("id,k,n,s,crew\n1,a,2,\"Rye, Kent\",\"[{'job': 'dir', 'name': 'Ann'}]\"\n2,,,,\n");
    let keys = vec![Some(0); recipe.sources.len()];
    let info = wait(opened.session.run(&recipe, &keys, false)).unwrap();
    wait(opened.session.check(info.log.at, &recipe.rules)).unwrap();
    drop(wait(unsnarl_spark::script(&opened.session, &recipe, &keys)));
});
