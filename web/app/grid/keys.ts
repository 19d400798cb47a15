// The keys that move a grid's cursor.

/** How many rows down and columns right, if the key is one of them. `page` is how many rows fit. */
export function moveOf(event: KeyboardEvent, page: number): [down: number, right: number] | undefined {
  const isFar = event.ctrlKey || event.metaKey;
  const all = Number.POSITIVE_INFINITY;
  const far = isFar ? all : 1;
  const moves: Record<string, [number, number]> = {
    ArrowDown: [far, 0],
    ArrowUp: [-far, 0],
    ArrowRight: [0, far],
    ArrowLeft: [0, -far],
    PageDown: [page, 0],
    PageUp: [-page, 0],
    Home: [isFar ? -all : 0, -all],
    End: [isFar ? all : 0, all],
  };
  return moves[event.key];
}
