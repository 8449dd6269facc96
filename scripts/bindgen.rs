//! Writes the JavaScript bindings of WebAssembly modules: `bindgen FOLDER MODULE...`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let folder = arguments.next().ok_or("usage: bindgen FOLDER MODULE...")?;
    for module in arguments {
        let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
        bindgen.input_path(module).web(true)?.omit_default_module_path(false).generate(&folder)?;
    }
    Ok(())
}
