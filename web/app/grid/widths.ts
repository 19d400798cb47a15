// How wide each column is: fitted to the first cells that were seen, until the user resizes it.

import type { GridColumn } from "../state/layout";

/** By the grid's label and the column's name and type, so that a width outlasts steps and changes of view. */
export const widths = new Map<string, number>();

export function widthKey(label: string, { name, type }: GridColumn): string {
  return JSON.stringify([label, name, type]);
}

let pen: CanvasRenderingContext2D | null | undefined;

function measure(texts: string[], weight: number): number {
  pen ??= document.createElement("canvas").getContext("2d");
  if (!pen) return 0;
  const { fontSize, fontFamily } = getComputedStyle(document.body);
  pen.font = `${weight} ${fontSize} ${fontFamily}`;
  const longest = texts.toSorted((a, b) => b.length - a.length).slice(0, 4);
  // The grid's digits are all as wide as a zero.
  return Math.max(0, ...longest.map((text) => pen?.measureText(text.slice(0, 60).replace(/\d/g, "0")).width ?? 0));
}

export function fittedWidth({ name, relative }: GridColumn, cells: string[], least: number): number {
  const [most, margin] = relative ? [280, 40] : [340, 22];
  return Math.ceil(Math.min(most, Math.max(least, measure([name], 600) + 52, measure(cells, 400) + margin)));
}
