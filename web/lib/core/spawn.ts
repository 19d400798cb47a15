// Starts workers under the page's own content security policy.
//
// A worker from an ordinary address takes its policy from its script's headers, which a static host does not
// send. One from a blob inherits the page's. So each worker is a blob of one line, which imports its script.
// That also lets the script lie on another origin.

import { inTime } from "../host/deadline";

function fromBlob(code: string, name: string): Worker {
  const address = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
  const worker = new Worker(`${address}#${name}.worker`, { type: "module", name });
  for (const event of ["message", "error"])
    worker.addEventListener(event, () => URL.revokeObjectURL(address), { once: true });
  return worker;
}

/** Only an outright error counts against them, so that a slow machine does not lose the policy. */
async function allowsBlobs(): Promise<boolean> {
  const trial = new Promise<boolean>((answer) => {
    const worker = fromBlob("postMessage(0); close();", "trial");
    worker.addEventListener("message", () => answer(true));
    worker.addEventListener("error", () => answer(false));
  }).catch(() => false);
  return inTime(trial, "a worker").catch(() => true);
}

export class Spawner {
  private readonly allowsBlobs = allowsBlobs();

  /** Where the page's policy forbids workers from blobs, it comes straight from its address. */
  async spawn(address: string, name: string): Promise<Worker> {
    if (await this.allowsBlobs) return fromBlob(`import ${JSON.stringify(address)};`, name);
    return new Worker(address, { type: "module", name });
  }
}
