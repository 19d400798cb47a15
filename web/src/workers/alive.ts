/** Holds a lock for as long as this worker lives, which is how the page learns that it died. */
export function holdLock(name: string): Promise<void> {
  return new Promise((held) => {
    if (!navigator.locks) return held();
    navigator.locks.request(name, () => new Promise(() => held())).catch(() => held());
  });
}
