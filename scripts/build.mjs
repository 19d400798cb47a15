import { say } from "./shell.mjs";
import { buildSite } from "./site.mjs";

buildSite();
say("The site is in web/dist");
