// The modules that the page fetches on a first visit go straight into the service worker's cache.
// It then finds them there when it stores the site, and none is downloaded twice.

/** Workbox's name for the cache of a service worker in this folder. */
const cacheName = (): string => `workbox-precache-v2-${new URL(".", location.href).href}`;

let stored: Promise<unknown> = Promise.resolve();

export function storeModule(address: string, bytes: BufferSource): void {
  if (!navigator.serviceWorker || navigator.serviceWorker.controller) return;
  const response = new Response(bytes);
  stored = stored.then(async () => (await caches.open(cacheName())).put(address, response)).catch(() => {});
}

export function modulesStored(): Promise<unknown> {
  return stored;
}
