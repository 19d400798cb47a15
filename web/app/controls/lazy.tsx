// The two large parts of the page, which are fetched when they are first shown.

import type { FunctionComponent, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Note } from "./inputs";

function lazy<P extends object>(fetch: () => Promise<FunctionComponent<P>>): FunctionComponent<P> {
  let Loaded: FunctionComponent<P> | undefined;
  return (props): JSX.Element => {
    const [outcome, setOutcome] = useState<"failed" | "loaded">();
    useEffect(() => {
      const show = (component: FunctionComponent<P>): void => {
        Loaded = component;
        setOutcome("loaded");
      };
      if (!Loaded) fetch().then(show, () => setOutcome("failed"));
    }, []);
    if (Loaded) return <Loaded {...props} />;
    return outcome === "failed" ? (
      <Note tone="error">
        This part of the page could not be fetched. Check your connection, then reload: your work is autosaved.
      </Note>
    ) : (
      <p class="muted">Loading…</p>
    );
  };
}

export const LazyEditor = lazy(async () => (await import("./Editor")).Editor);
export const LazyPlot = lazy(async () => (await import("../chart/Plot")).Plot);
