// The types that are generated from Rust.
export type * from "./built/engine";
export type { Assignment, Preview, Ran } from "./built/read";
