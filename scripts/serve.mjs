#!/usr/bin/env node
// Serves the built site on this machine only.

import { fileURLToPath } from "node:url";
import { serve } from "./server.mjs";

const args = process.argv.slice(2);
const given = args[0] === "--port" ? args[1] : process.env.PORT;
const isHelp = args[0] === "--help" || args[0] === "-h";
if (
  (args.length > 0 && !(args[0] === "--port" && args.length === 2)) ||
  !/^\d{1,5}$/.test(given ?? "0") ||
  Number(given) > 65_535
) {
  console.log("Serves Unsnarl on this machine.\nusage: unsnarl-app [--port NUMBER]");
  process.exit(isHelp ? 0 : 2);
}
const folder = fileURLToPath(new URL("../web/dist", import.meta.url));
// Saved work belongs to an address, so the same port is tried first every time.
const ports = given ? [Number(given)] : [4747, 4748, 4749, 0];
for (const port of ports) {
  try {
    console.log(`\nUnsnarl is at ${(await serve(folder, port)).url}  (Ctrl+C stops it)`);
    break;
  } catch (error) {
    if (port !== ports.at(-1)) continue;
    console.error(`Port ${port} cannot be used (${error}). Choose another with --port.`);
    process.exit(1);
  }
}
