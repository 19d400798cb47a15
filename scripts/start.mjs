import { buildSite } from "./site.mjs";

buildSite();
await import("./serve.mjs");
