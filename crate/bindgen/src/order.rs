//! Puts a module's functions in the order of their bytes.
//!
//! Generic code comes in many near copies, which gzip finds only if they lie within 32 KB of each other.

use std::convert::Infallible;
use std::error::Error;

use wasm_encoder::reencode::{self, Reencode};
use wasm_encoder::{CodeSection, FunctionSection, Module};
use wasmparser::{CodeSectionReader, FunctionSectionReader, Parser, Payload, TypeRef};

type Reencoded<T> = Result<T, reencode::Error>;

struct Sorted {
    /// The module's own functions, by their old places, in their new order.
    order: Vec<usize>,
    /// The new index of each function. Imported ones come first, and keep theirs.
    indexes: Vec<u32>,
}

impl Reencode for Sorted {
    type Error = Infallible;

    fn function_index(&mut self, old: u32) -> Reencoded<u32> {
        Ok(self.indexes[old as usize])
    }

    fn parse_function_section(&mut self, new: &mut FunctionSection, old: FunctionSectionReader) -> Reencoded<()> {
        let types = old.into_iter().collect::<Result<Vec<_>, _>>()?;
        for &place in &self.order {
            new.function(types[place]);
        }
        Ok(())
    }

    fn parse_code_section(&mut self, new: &mut CodeSection, old: CodeSectionReader) -> Reencoded<()> {
        let bodies = old.into_iter().collect::<Result<Vec<_>, _>>()?;
        self.order.clone().into_iter().try_for_each(|place| self.parse_function_body(new, bodies[place].clone()))
    }
}

pub fn with_functions_sorted(module: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let (mut imported, mut bodies) = (0, Vec::new());
    for part in Parser::new(0).parse_all(module) {
        match part? {
            Payload::ImportSection(imports) => {
                for import in imports.into_imports() {
                    imported += usize::from(matches!(import?.ty, TypeRef::Func(_)));
                }
            }
            Payload::CodeSectionEntry(body) => bodies.push(body.as_bytes()),
            _ => {}
        }
    }
    let mut order: Vec<usize> = (0..bodies.len()).collect();
    order.sort_by_key(|&place| bodies[place]);
    let mut indexes: Vec<u32> = (0..(imported + bodies.len()) as u32).collect();
    for (new, &old) in order.iter().enumerate() {
        indexes[imported + old] = (imported + new) as u32;
    }
    let mut sorted = Module::new();
    Sorted { order, indexes }.parse_core_module(&mut sorted, Parser::new(0), module)?;
    Ok(sorted.finish())
}
