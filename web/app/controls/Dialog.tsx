import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { dismiss, messages } from "../state/activity";
import { dialog } from "../state/ui";
import { IconButton } from "./Icon";
import { Note } from "./inputs";

export function closeDialog(): void {
  dialog.value = undefined;
}

interface DialogProps {
  title: string;
  wide?: boolean;
  children: ComponentChildren;
  /** The main button, which Enter presses. If `run` gives `false`, the dialog comes back as it was, with the error. */
  action?: { label: string; disabled?: boolean; run(): unknown };
  extra?: ComponentChildren;
}

export function Dialog({ title, wide, children, action, extra }: DialogProps): JSX.Element {
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const [element, opener] = [ref.current, document.activeElement];
    element?.showModal();
    element?.querySelector<HTMLElement>(".dialog-body :is(input, select, textarea, [tabindex])")?.focus();
    return () => {
      element?.close();
      if (opener instanceof HTMLElement) opener.focus();
    };
  }, []);
  const [error, setError] = useState("");
  const onSubmit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (!action || action.disabled) return;
    const [own, earlier] = [dialog.value, messages.value];
    // It is only hidden, which keeps what was typed and leaves the work's progress within reach.
    ref.current?.close();
    const isRefused = (await action.run()) === false;
    if (dialog.value !== own) return;
    if (!isRefused) return closeDialog();
    const errors = messages.value.filter((message) => message.tone === "error" && !earlier.includes(message));
    for (const message of errors) dismiss(message);
    setError(errors.map(({ text }) => text).join("\n"));
    ref.current?.showModal();
  };
  return (
    <dialog ref={ref} class={wide ? "wide" : undefined} aria-label={title} onCancel={closeDialog}>
      <form onSubmit={onSubmit}>
        <div class="panel-head">
          <h2>{title}</h2>
          <IconButton name="close" label="Close" onClick={closeDialog} />
        </div>
        <div class="dialog-body">
          {children}
          {error && <Note tone="error">{error}</Note>}
        </div>
        {(action || extra) && (
          <div class="actions">
            {extra}
            <button type="button" onClick={closeDialog}>
              {action ? "Cancel" : "Done"}
            </button>
            {action && (
              <button type="submit" class="primary" disabled={action.disabled}>
                {action.label}
              </button>
            )}
          </div>
        )}
      </form>
    </dialog>
  );
}

interface PromptProps {
  title: string;
  label: string;
  initial: string;
  action: string;
  run(text: string): unknown;
}

export function Prompt({ title, label, initial, action, run }: PromptProps): JSX.Element {
  const [text, setText] = useState(initial);
  return (
    <Dialog title={title} action={{ label: action, disabled: text.trim() === "", run: () => run(text.trim()) }}>
      <label class="field">
        <span>{label}</span>
        <input
          value={text}
          onFocus={(event) => event.currentTarget.select()}
          onInput={(event) => setText(event.currentTarget.value)}
        />
      </label>
    </Dialog>
  );
}
