// The package's main entry. Whatever is exported here is promised to keep working.

export { open } from "./api/open.js";
export type * from "./api/types.js";
export { type ErrorCode, UnsnarlError } from "./errors.js";
