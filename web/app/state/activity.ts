// What is going on, and what the user should be told.

import { type Signal, signal } from "@preact/signals";
import { Cancelled, messageOf } from "../../lib/errors";

export interface Activity {
  label: Signal<string>;
  share: Signal<number | undefined>;
  cancel(): void;
}

export interface Watching {
  signal: AbortSignal;
  onProgress(share: number, label?: string): void;
}

export const activities = signal<Activity[]>([]);

/** Runs `work` with a progress bar and a way to cancel, which appear if it is not done at once. */
export async function watch<T>(
  label: string,
  work: (watching: Watching) => Promise<T>,
  outer?: AbortSignal,
): Promise<T> {
  const controller = new AbortController();
  const activity: Activity = {
    label: signal(label),
    share: signal(undefined),
    cancel: () => controller.abort(new Cancelled("Cancelled.")),
  };
  const abort = (): void => controller.abort(outer?.reason);
  outer?.addEventListener("abort", abort);
  const timer = setTimeout(() => {
    activities.value = [...activities.value, activity];
  }, 200);
  let latest: [number | undefined, string] = [undefined, label];
  const onProgress = (share: number, now = label): void => {
    latest = [share, now];
  };
  // Each redraw takes time from the work itself.
  const redraw = setInterval(() => {
    [activity.share.value, activity.label.value] = latest;
  }, 200);
  try {
    return await work({ signal: controller.signal, onProgress });
  } finally {
    clearTimeout(timer);
    clearInterval(redraw);
    outer?.removeEventListener("abort", abort);
    if (activities.value.includes(activity)) activities.value = activities.value.filter((other) => other !== activity);
  }
}

export interface Message {
  /** An error or warning stays until it is dismissed. */
  tone: "info" | "warning" | "error";
  text: string;
  action?: { label: string; run(): void };
}

/** How long a passing message stays that has a button. */
export const WITH_ACTION_MS = 12_000;

export const messages = signal<Message[]>([]);

export function dismiss(message: Message): void {
  messages.value = messages.value.filter((other) => other !== message);
}

export function tell(text: string, tone: Message["tone"] = "info", action?: Message["action"]): Message {
  const message = { tone, text, action };
  messages.value = [...messages.value.filter((other) => other.text !== text), message];
  if (tone === "info") setTimeout(() => dismiss(message), action ? WITH_ACTION_MS : 4000);
  return message;
}

export function tellError(error: unknown): void {
  if (error instanceof Cancelled) tell("Cancelled. Nothing was changed.");
  else tell(messageOf(error), "error");
}
