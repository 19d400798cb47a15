// Serves a site on the port that the command line asks for.

import { serve } from "./server.mjs";

/** @returns {number[]} In the order in which they are tried. Ends the program if its arguments are wrong. */
export function wantedPorts() {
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
  // Saved work belongs to an address, so the same port is tried first every time.
  return given ? [Number(given)] : [4747, 4748, 4749, 0];
}

/**
 * @param {string | import("./server.mjs").Site} site
 * @param {number[]} ports
 * @returns {Promise<string>} Its address.
 */
export async function listen(site, [port = 0, ...others]) {
  try {
    const { url } = await serve(site, port);
    console.log(`\nUnsnarl is at ${url}  (Ctrl+C stops it)`);
    return url;
  } catch (error) {
    if (others.length > 0) return listen(site, others);
    console.error(`Port ${port} cannot be used (${error}). Choose another with --port.`);
    process.exit(1);
  }
}
