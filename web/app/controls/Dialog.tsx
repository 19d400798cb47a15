import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { dialog } from "../state/ui";
import { IconButton } from "./Icon";

export function closeDialog(): void {
  dialog.value = undefined;
}

interface DialogProps {
  title: string;
  wide?: boolean;
  children: ComponentChildren;
  /** The main button, which Enter presses. */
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
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    if (!action || action.disabled) return;
    closeDialog();
    action.run();
  };
  return (
    <dialog ref={ref} class={wide ? "wide" : undefined} aria-label={title} onCancel={closeDialog}>
      <form onSubmit={onSubmit}>
        <div class="panel-head">
          <h2>{title}</h2>
          <IconButton name="close" label="Close" onClick={closeDialog} />
        </div>
        <div class="dialog-body">{children}</div>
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
