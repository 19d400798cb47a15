//! Writes the JavaScript glue for each module, and the module packed. Sharing the workspace's lock
//! file keeps this tool at the version of `wasm-bindgen` that the module was built with, which it
//! insists on.

mod order;

use std::error::Error;
use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use wasm_bindgen_cli_support::Bindgen;

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [from, to, names @ ..] = arguments.as_slice() else {
        return Err("usage: unsnarl-bindgen FROM TO NAME...".into());
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = names.iter().map(|name| scope.spawn(|| bind(from.as_ref(), to.as_ref(), name))).collect();
        threads.into_iter().try_for_each(|thread| thread.join().map_err(|_| "wasm-bindgen stopped")?)
    })
}

fn bind(from: &Path, to: &Path, name: &str) -> Outcome<()> {
    let keep_names = std::env::var_os("UNSNARL_WASM_NAMES").is_some();
    Bindgen::new()
        .input_path(from.join(format!("unsnarl_wasm_{name}.wasm")))
        .out_name(name)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(!keep_names)
        .remove_producers_section(true)
        .generate(to)?;
    let path = to.join(format!("{name}_bg.wasm"));
    let module = std::fs::read(&path)?;
    let module =
        if keep_names { module } else { order::with_functions_sorted(&module).map_err(|own| own.to_string())? };
    std::fs::write(to.join(format!("{name}.bin")), packed(name, &module)?)?;
    Ok(std::fs::remove_file(path)?)
}

/// The one that unpacks the others is gzipped, which a browser can undo by itself.
fn packed(name: &str, module: &[u8]) -> std::io::Result<Vec<u8>> {
    if name == "unpack" {
        let mut packer = GzEncoder::new(Vec::new(), Compression::best());
        packer.write_all(module)?;
        return packer.finish();
    }
    let mut packer = zstd::bulk::Compressor::new(19)?;
    packer.include_checksum(true)?;
    packer.compress(module)
}
