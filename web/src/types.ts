// The types that are generated from Rust.
export type * from "./wasm/engine";
export type { Assignment, HostSink, Preview, Ran } from "./wasm/read";
