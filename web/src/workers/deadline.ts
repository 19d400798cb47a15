// The browser may never settle a wait on a stream, a file or a lock. Each such wait goes through here.

export class TimedOut extends Error {}

/** How long the browser gets for what should take a moment. */
const MOMENT_MS = 8000;
/** How long a download may go without a byte. */
const SILENCE_MS = 45_000;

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

/** The body at `url`. It may come slowly, but fails if it stops coming. */
export async function download(url: string): Promise<ReadableStream<Uint8Array<ArrayBuffer>>> {
  const response = await inTime(fetch(url), "the server", SILENCE_MS);
  if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
  const reader = response.body.getReader();
  return new ReadableStream({
    async pull(controller) {
      const { value, done } = await inTime(reader.read(), "the server", SILENCE_MS);
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
}
