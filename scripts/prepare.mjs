// npm runs this when it packs the project or installs it from git, which need the built site,
// and also after a plain `npm install` in a checkout, which should not wait for one.

import { relative } from "node:path";
import { root } from "./shell.mjs";
import { buildSite } from "./site.mjs";

const isInCheckout = !relative(root, process.env.INIT_CWD ?? root).startsWith("..");
if (!isInCheckout || ["pack", "publish"].includes(process.env.npm_command ?? "")) buildSite();
