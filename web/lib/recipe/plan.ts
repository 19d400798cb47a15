// A recipe with the files of its sources.

import type { Engine } from "../core/engine";
import type { ReadOptions, Recipe } from "../types";

/** The files of one source of the recipe. It has none while it waits for them. */
export interface Opened {
  files: File[];
  /** They stand in for the files that the recipe was made with. */
  isReplay: boolean;
}

export interface Plan {
  recipe: Recipe;
  opened: Opened[];
}

export const NO_PLAN: Plan = {
  recipe: { format: "unsnarl-recipe", version: 1, sources: [], steps: [], rules: [], queries: [] },
  opened: [],
};

/** Each file becomes a source, or with the option `stack` all become one. */
export function withSources(now: Plan, files: File[], options: ReadOptions = {}): Plan {
  const groups = options.stack && files.length > 0 ? [files] : files.map((file) => [file]);
  return {
    recipe: {
      ...now.recipe,
      sources: [
        ...now.recipe.sources,
        ...groups.map((group) => ({ files: group.map((file) => file.name), options, tables: [] })),
      ],
    },
    opened: [...now.opened, ...groups.map((group) => ({ files: group, isReplay: false }))],
  };
}

/** Gives files to the sources that wait for some, and makes new sources of the rest. */
export async function place(
  engine: Engine,
  now: Plan,
  files: File[],
  { byNameOnly = false, options = {} }: { byNameOnly?: boolean; options?: ReadOptions } = {},
): Promise<Plan> {
  const waiting = now.opened.flatMap((opened, index) => (opened.files.length === 0 ? [index] : []));
  if (waiting.length === 0) return withSources(now, files, options);
  const sources = now.recipe.sources.filter((_, index) => waiting.includes(index));
  const isKnown = (file: File): boolean => !byNameOnly || sources.some((source) => source.files.includes(file.name));
  const known = files.filter(isKnown);
  const matched = await engine.ask("matchFiles", {
    recipe: { ...now.recipe, sources },
    files: known.map((file) => file.name),
  });
  const opened = now.opened.map((own, index): Opened => {
    const found = known.filter((_, file) => waiting[matched[file] ?? -1] === index);
    return found.length > 0 ? { files: found, isReplay: true } : own;
  });
  const named = now.recipe.sources.map((source, index) =>
    opened[index] === now.opened[index]
      ? source
      : { ...source, files: opened[index]?.files.map((file) => file.name) ?? [] },
  );
  const left = files.filter((file) => !opened.some((own) => own.files.includes(file)));
  return withSources({ recipe: { ...now.recipe, sources: named }, opened }, left, options);
}

export function waitingFor(recipe: Recipe): Plan {
  return { recipe, opened: recipe.sources.map(() => ({ files: [], isReplay: true })) };
}
