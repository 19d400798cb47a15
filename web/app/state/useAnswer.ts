import { useEffect, useState } from "preact/hooks";
import type { Gives, Name, Takes } from "../../lib/core/engine";
import { messageOf } from "../../lib/errors";
import { watch } from "./activity";
import { ask } from "./core";

export interface Answer<T> {
  /** The last that arrived, which is out of date while `isPending`. */
  value?: T;
  error?: string;
  isPending: boolean;
}

interface Options {
  /** What to call it while it shows progress. Without a label it runs in the background. */
  label?: string;
  /** How long the question must stay the same before it is asked. */
  delay?: number;
}

/** Asks the engine whenever the question changes, and cancels a question that is out of date. */
export function useAnswer<N extends Name>(
  name: N,
  takes: Takes<N> | undefined,
  { label, delay = 0 }: Options = {},
): Answer<Gives<N>> {
  const question = JSON.stringify(takes) ?? "";
  const [state, setState] = useState<{ question: string; value?: Gives<N>; error?: string }>({ question: "" });
  useEffect(() => {
    if (!question) return setState({ question });
    const outdated = new AbortController();
    const timer = setTimeout(async () => {
      try {
        const asked = JSON.parse(question) as Takes<N>;
        const value = await (label
          ? watch(label, (options) => ask(name, asked, options), outdated.signal)
          : ask(name, asked, { signal: outdated.signal, background: true }));
        if (!outdated.signal.aborted) setState({ question, value });
      } catch (error) {
        if (!outdated.signal.aborted) setState({ question, error: messageOf(error) });
      }
    }, delay);
    return () => {
      clearTimeout(timer);
      outdated.abort();
    };
  }, [name, question]);
  const isPending = state.question !== question;
  return { value: question ? state.value : undefined, error: isPending ? undefined : state.error, isPending };
}
