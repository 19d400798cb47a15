import { Core } from "../core/core";
import type { Engine } from "../core/engine";
import { UnsnarlError } from "../errors";
import { unlessAborted } from "../host/deadline";
import { missingFeature } from "../host/support";
import { NO_PLAN, type Plan, place, waitingFor, withSources } from "../recipe/plan";
import { checkSettings, copyOf, filesOf, invalid, jsonOf } from "./checks";
import type { OpenOptions, ReadOptions, Work } from "./types.js";
import { OpenWork } from "./work";

/** Gives each source of a recipe its files, and lays the caller's options over its own. */
async function replaying(engine: Engine, text: string, files: File[], options: ReadOptions): Promise<Plan> {
  const recipe = await engine.ask("parseRecipe", { text });
  const top = recipe.sources.length === 1 ? options : { ...options, stack: undefined };
  for (const source of recipe.sources)
    source.options = await engine.ask("overlay", { base: source.options ?? {}, top });
  const plan = await place(engine, waitingFor(recipe), files, { options });
  const lacking = plan.recipe.sources.find((_, index) => plan.opened[index]?.files.length === 0);
  return lacking ? invalid(`The recipe also needs a file in place of ${lacking.files.join(", ")}.`) : plan;
}

/** Reads files into tables, on workers of their own. Call `close` on the result to end them. */
export async function open(files: Blob | Iterable<Blob>, settings: OpenOptions = {}): Promise<Work> {
  const lacking = missingFeature();
  if (lacking) throw new UnsnarlError("unsupported", lacking);
  checkSettings(settings);
  const { recipe, signal, onProgress, assets } = settings;
  const [given, options] = [filesOf(files), copyOf(settings.options ?? {}, "options")];
  const text = recipe === undefined || recipe === null ? undefined : jsonOf(recipe, "recipe");
  signal?.throwIfAborted();
  // What the caller's function throws is its own affair, and must not stop the work.
  const report: OpenOptions["onProgress"] = (progress) => queueMicrotask(() => onProgress?.(progress));
  const core = new Core({
    assets,
    onDownload(stage, share) {
      if ((stage === "engine" || stage === "sql") && share !== "compiling") report({ stage, share });
    },
  });
  const opening = async (): Promise<Work> => {
    core.readers.fill();
    // Only the engine can tell what is wrong with options.
    if (Object.keys(options).length > 0) await core.engine.ask("overlay", { base: {}, top: options });
    const plan =
      text === undefined ? withSources(NO_PLAN, given, options) : await replaying(core.engine, text, given, options);
    return OpenWork.start(core, plan, options, (share) => report({ stage: "read", share }));
  };
  try {
    return await unlessAborted(opening(), signal);
  } catch (error) {
    core.close();
    throw error;
  }
}
