// The bundled examples: small invented files, each set with a recipe.

import { tellError } from "../state/activity";
import { loadRecipe, openFiles } from "../state/sources";

const ADDRESSES = import.meta.glob<string>(["../../../examples/*/*", "!**/upload-form/*"], {
  query: "?url",
  import: "default",
  eager: true,
});

export const EXAMPLES = {
  talks: ["Talks", "Rank talks by their nested ratings, with SQL"],
  films: ["Films", "Pluck names out of lists of records, and join"],
  visas: ["Visas", "Split a place in two, and count by each"],
  voters: ["Voters and flights", "Take names apart, and stack yearly files"],
  dogs: ["Dogs", "Parse ragged rows, and check them against a list"],
} as const;

async function fetchFolder(folder: string): Promise<File[]> {
  const own = Object.entries(ADDRESSES).filter(([path]) => path.split("/").at(-2) === folder);
  const fetchOne = async ([path, address]: [string, string]): Promise<File> => {
    const response = await fetch(address).catch(() => undefined);
    if (!response?.ok) throw new Error("The example could not be fetched. Check your connection, then try again.");
    return new File([await response.blob()], path.split("/").at(-1) ?? "", { lastModified: 0 });
  };
  return Promise.all(own.map(fetchOne));
}

export async function openExample(folder: string): Promise<void> {
  try {
    const files = await fetchFolder(folder);
    const recipe = files.find((file) => file.name === "recipe.json");
    await (recipe
      ? loadRecipe(
          recipe,
          files.filter((file) => file !== recipe),
        )
      : openFiles(files));
  } catch (error) {
    tellError(error);
  }
}
