import { effect, signal } from "@preact/signals";
import { inTime } from "../../lib/host/deadline";
import { core, isEngineReady } from "../state/core";
import { modulesStored } from "../state/stored";
import { settled } from "../state/work";

export const offline = signal<"" | "ready" | "update">("");

async function register(): Promise<void> {
  const registration = await navigator.serviceWorker.register("./sw.js");
  const look = (): void => {
    const isActive = registration.active?.state === "activated";
    offline.value = isActive && registration.waiting ? "update" : isActive ? "ready" : "";
  };
  const follow = (): void => {
    for (const worker of [registration.installing, registration.waiting, registration.active])
      worker?.addEventListener("statechange", look);
    look();
  };
  registration.addEventListener("updatefound", follow);
  follow();
}

/** A later visit has it stored already. */
async function fetchSql(): Promise<void> {
  if (navigator.serviceWorker?.controller) return;
  await core.base.downloads.fetched("sql").catch(() => {});
  await inTime(modulesStored(), "the browser's storage").catch(() => {});
}

// The main job has the line to itself until it is ready, and a file that is being read has the processor. SQL comes
// next, and then whatever else the site has.
const stop = effect(() => {
  if (!isEngineReady.value) return;
  setTimeout(
    () =>
      settled()
        .then(fetchSql)
        .then(register)
        .catch(() => {}),
    1000,
  );
  stop();
});
