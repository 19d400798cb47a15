//! Writes the JavaScript glue for a module. Sharing the workspace's lock file keeps this tool at
//! the version of `wasm-bindgen` that the module was built with, which it insists on.

use std::error::Error;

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
    Ok(())
}
