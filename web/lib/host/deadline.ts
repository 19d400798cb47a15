// The browser may never settle a wait on a stream, a file or a lock. Each such wait goes through here.

export class TimedOut extends Error {}

/** How long the browser gets for what should take a moment. */
const MOMENT_MS = 8000;

/** `what` names the wait in the error. */
export function inTime<T>(promise: Promise<T>, what: string, limit = MOMENT_MS): Promise<T> {
  return new Promise((resolve, reject) => {
    // After long work on this thread, the answer may be queued right behind the timer.
    const lastChance = (): void => {
      timer = setTimeout(() => reject(new TimedOut(`${what} gave no answer`)), 500);
    };
    let timer = setTimeout(lastChance, limit);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Rejects as soon as `signal` says so, whatever `promise` does. */
export function unlessAborted<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    promise.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}

/** Lets waiting messages in. A timer would be held back for milliseconds, and in a hidden tab for seconds. */
export function breathe(): Promise<unknown> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resume) => {
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(null);
  });
}
