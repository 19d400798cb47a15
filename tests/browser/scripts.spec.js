// What the set-up decides, and the shape of the code.

import { readFileSync } from "node:fs";
import { dirname, join, posix, win32 } from "node:path";
import { filesIn, isWithin, root, suitsVite } from "../../scripts/shell.mjs";
import { expect, test } from "./app.js";

test("only a Node that Vite takes is taken", () => {
  const versions = ["18.20.0", "20.18.3", "20.19.0", "21.7.3", "22.11.0", "22.12.0", "23.0.0"];
  expect(versions.filter(suitsVite)).toEqual(["20.19.0", "22.12.0", "23.0.0"]);
});

test("an install from another drive or folder is not one in the checkout", () => {
  const places = ["C:\\unsnarl", "C:\\unsnarl\\..web", "C:\\unsnarl2", "D:\\app"];
  expect(places.map((own) => isWithin(own, "C:\\unsnarl", win32))).toEqual([true, true, false, false]);
  expect(["/a/b", "/a", "/c"].map((own) => isWithin(own, "/a/b", posix))).toEqual([true, false, false]);
});

/** The nodes that lie on a circle of `edges`, or between two. */
function onCircles(edges) {
  const kept = edges.filter(
    ([from, to]) => from !== to && edges.some(([own]) => own === to) && edges.some(([, own]) => own === from),
  );
  return kept.length === edges.length ? [...new Set(edges.map((edge) => edge.join(" > ")))] : onCircles(kept);
}

test("no crate's modules import each other in a circle", () => {
  const edges = filesIn(["crate"]).flatMap((path) => {
    const [, crate, module] = path.replaceAll("\\", "/").match(/^(.*)\/src\/(\w+).*\.rs$/) ?? [];
    if (!crate || ["lib", "main"].includes(module)) return [];
    const code = readFileSync(join(root, path), "utf8")
      .replace(/\/\/.*/g, "")
      .split("#[cfg(test)]\nmod tests {")[0];
    const depth = path
      .split(/[\\/]src[\\/]/)[1]
      .replace(/[\\/]mod\.rs$/, "")
      .split(/[\\/]/).length;
    const named = [...code.matchAll(new RegExp(`(?:crate::|(?<!::)(?:super::){${depth}})(\\w+|\\{[^}]*\\})`, "g"))];
    return named.flatMap(([, names]) => names.match(/\w+/g)).map((name) => [`${crate}/${module}`, `${crate}/${name}`]);
  });
  expect(edges.length).toBeGreaterThan(300);
  expect(onCircles(edges)).toEqual([]);
});

test("the library imports nothing of the page, and nothing in a circle", () => {
  const sources = filesIn(["web/lib"]).filter((path) => path.endsWith(".ts") && !path.includes("built"));
  const edges = sources.flatMap((path) =>
    [...readFileSync(join(root, path), "utf8").matchAll(/from "([^"]+?)(?:\.js)?"/g)].map(([, name]) => [
      path.slice(0, -3),
      name.startsWith(".") ? join(dirname(path), name) : name,
    ]),
  );
  expect(new Set(edges.map(([, to]) => to).filter((to) => !to.startsWith(join("web", "lib"))))).toEqual(
    new Set(["comlink"]),
  );
  expect(onCircles(edges)).toEqual([]);
});
