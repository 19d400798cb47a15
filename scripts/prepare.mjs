// npm runs this when it packs the project or installs it from git, which need the built site,
// and also after a plain `npm install` in a checkout, which should not wait for one.

import { isWithin, root } from "./shell.mjs";
import { buildSite } from "./site.mjs";

const isInCheckout = isWithin(process.env.INIT_CWD ?? root, root);
if (!isInCheckout || ["pack", "publish"].includes(process.env.npm_command ?? "")) buildSite();
