// Where a grid's columns lie, and which of them are on screen.

import { numbers } from "./rows";

export interface Across {
  /** The pinned ones, then those that are scrolled into sight. */
  visible: number[];
  pinned: number;
  /** Of all columns together. */
  width: number;
  boxOf(column: number): { left: number; width: number };
  /** The least move from `left` that has the column on screen. */
  scrollFor(column: number, left: number): number;
}

/** Pinned columns never take more of the width than this. */
const PINNED_SHARE = 0.65;

export function across(
  widths: number[],
  gutter: number,
  pins: number,
  window: { left: number; width: number },
): Across {
  const edges = [gutter];
  for (const width of widths) edges.push((edges.at(-1) ?? 0) + width);
  const edge = (column: number): number => edges[column] ?? 0;
  const pinned = numbers([0, pins]).filter((column) => edge(column + 1) <= window.width * PINNED_SHARE).length;
  const first = edges.findIndex((left) => left > window.left + edge(pinned)) - 1;
  const past = edges.findIndex((left) => left >= window.left + window.width);
  return {
    visible: [...numbers([0, pinned]), ...numbers([Math.max(pinned, first), past < 0 ? widths.length : past])],
    pinned,
    width: edge(widths.length),
    boxOf: (column) => ({ left: edge(column) - (column < pinned ? 0 : window.left), width: widths[column] ?? 0 }),
    scrollFor: (column, left) =>
      column < pinned ? left : Math.min(edge(column) - edge(pinned), Math.max(left, edge(column + 1) - window.width)),
  };
}
