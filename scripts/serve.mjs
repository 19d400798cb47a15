#!/usr/bin/env node
// Serves the built site on this machine only.

import { fileURLToPath } from "node:url";
import { listen, wantedPorts } from "./listen.mjs";

await listen(fileURLToPath(new URL("../web/dist", import.meta.url)), wantedPorts());
