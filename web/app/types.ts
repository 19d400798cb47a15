export type * from "../lib/types";
