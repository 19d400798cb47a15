import { effect, signal } from "@preact/signals";
import { isEngineReady } from "../client/engine";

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

// Storing the site for offline use fetches all of it, so that waits until the engine has loaded.
const stop = effect(() => {
  if (!isEngineReady.value || !navigator.serviceWorker) return;
  setTimeout(() => register().catch(() => {}), 1000);
  stop();
});
