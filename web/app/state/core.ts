// The page's instance of the library, and what it reports.

import { signal } from "@preact/signals";
import { Core } from "../../lib/core/core";
import type { Engine } from "../../lib/core/engine";
import { storeModule } from "./stored";

export const isEngineReady = signal(false);
/** Counts the engines that died. */
export const engineDeaths = signal(0);
/** How much of SQL's module has come. */
export const sqlShare = signal<number | "compiling">(0);
export const isSqlAwaited = signal(false);

/** `?memory=MB` in the address sets how much of the tables is held in memory. */
function tableMegabytes(): number | undefined {
  const megabytes = Number(new URLSearchParams(location.search).get("memory") ?? Number.NaN);
  return megabytes >= 0 ? Math.min(megabytes, 2500) : undefined;
}

export const core = new Core({
  tableMegabytes: tableMegabytes(),
  onReady() {
    isEngineReady.value = true;
  },
  onDeath() {
    isEngineReady.value = false;
    engineDeaths.value += 1;
  },
  onDownload(name, share) {
    if (name === "sql") sqlShare.value = share === "compiling" ? share : Math.floor(share * 100) / 100;
  },
  onSqlWait(isWaiting) {
    isSqlAwaited.value = isWaiting;
  },
  onFetched: storeModule,
});

export const ask: Engine["ask"] = (...request) => core.engine.ask(...request);
