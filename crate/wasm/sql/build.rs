//! DataFusion plans a query by recursion, which needs more than WebAssembly's usual 1 MB of stack.

fn main() {
    if std::env::var("TARGET").is_ok_and(|target| target.starts_with("wasm32")) {
        println!("cargo::rustc-link-arg=-zstack-size={}", 8 << 20);
    }
}
