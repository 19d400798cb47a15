//! Writes the JavaScript glue for a module, and a gzipped copy of it. Sharing the workspace's lock
//! file keeps this tool at the version of `wasm-bindgen` that the module was built with, which it
//! insists on.

mod order;

use std::error::Error;
use std::path::Path;

use libdeflater::{CompressionLvl, Compressor};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [module, folder, name] = arguments.as_slice() else {
        return Err("usage: unsnarl-bindgen MODULE.wasm FOLDER NAME".into());
    };
    let keep_names = std::env::var_os("UNSNARL_WASM_NAMES").is_some();
    Bindgen::new()
        .input_path(module)
        .out_name(name)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(!keep_names)
        .remove_producers_section(true)
        .generate(folder)?;
    let module = Path::new(folder).join(format!("{name}_bg.wasm"));
    if !keep_names {
        std::fs::write(&module, order::with_functions_sorted(&std::fs::read(&module)?)?)?;
    }
    std::fs::write(module.with_extension("wasm.gz"), gzipped(&std::fs::read(&module)?)?)?;
    Ok(())
}

/// libdeflate packs the engine 5% smaller than zlib does, which keeps the site within its limit.
fn gzipped(bytes: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut compressor = Compressor::new(CompressionLvl::best());
    let mut packed = vec![0; compressor.gzip_compress_bound(bytes.len())];
    let size = compressor.gzip_compress(bytes, &mut packed)?;
    packed.truncate(size);
    Ok(packed)
}
