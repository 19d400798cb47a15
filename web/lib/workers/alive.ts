import { inTime } from "../host/deadline";

/** What every worker answers, so that its owner can tell when it has died or lost a call. */
export interface Alive {
  holdLock(name: string): Promise<boolean>;
  /** Whether it has work that is meant to take long. */
  isWorking(): boolean;
}

/** Holds a lock for as long as this worker lives, which is how its owner learns that it died. Tells whether it got it. */
export function holdLock(name: string): Promise<boolean> {
  const held = new Promise<boolean>((answer, fail) => {
    navigator.locks.request(name, () => new Promise(() => answer(true))).catch(fail);
  });
  return inTime(held, "a lock").catch(() => false);
}
