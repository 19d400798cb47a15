// Plain form controls.

import type { ComponentChildren, JSX, TargetedEvent } from "preact";
import { Icon, IconButton } from "./Icon";

export interface Editing<T> {
  label: string;
  value: T;
  onChange(value: T): void;
}

export type Choice = readonly [value: string, label: string];

export function named(names: readonly string[]): Choice[] {
  return names.map((name) => [name, name]);
}

export function Select({
  label,
  value,
  choices,
  blank,
  onChange,
}: Editing<string | undefined> & { choices: readonly Choice[]; blank?: string }): JSX.Element {
  const isKnown = value === undefined || choices.some(([own]) => own === value);
  const all = isKnown ? choices : [...choices, [value, value] as const];
  // Options go by their places, so that any text can be a value and "nothing chosen" is none of them.
  return (
    <select
      aria-label={label}
      value={all.findIndex(([own]) => own === value)}
      onChange={(event) => onChange(all[Number(event.currentTarget.value)]?.[0])}
    >
      {(blank !== undefined || value === undefined) && <option value={-1}>{blank ?? "Choose…"}</option>}
      {all.map(([own, text], place) => (
        <option key={own} value={place}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function TextInput({
  label,
  value,
  placeholder,
  onChange,
}: Editing<string> & { placeholder?: string }): JSX.Element {
  return (
    <input
      aria-label={label}
      value={value}
      placeholder={placeholder}
      spellcheck={false}
      autocomplete="off"
      onInput={(event) => onChange(event.currentTarget.value)}
    />
  );
}

export function NumberInput({
  label,
  value,
  placeholder,
  min,
  onChange,
}: Editing<number | undefined> & { placeholder?: string; min?: number }): JSX.Element {
  const onInput = ({ currentTarget: { valueAsNumber } }: TargetedEvent<HTMLInputElement>): void =>
    onChange(
      Number.isNaN(valueAsNumber) ? undefined : Math.max(min ?? Number.NEGATIVE_INFINITY, Math.trunc(valueAsNumber)),
    );
  return (
    <input type="number" aria-label={label} value={value ?? ""} min={min} placeholder={placeholder} onInput={onInput} />
  );
}

export function Check({ label, value, hint, onChange }: Editing<boolean> & { hint?: string }): JSX.Element {
  return (
    <label class="check">
      <input type="checkbox" checked={value} onChange={(event) => onChange(event.currentTarget.checked)} />
      <span>
        {label}
        {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}

/** The caption of controls that carry their own labels. */
export function Field({
  label,
  hint,
  children,
}: {
  label: string;
  hint?: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class="field">
      <span>{label}</span>
      {children}
      {hint && <small>{hint}</small>}
    </div>
  );
}

interface ListProps<T> extends Editing<T[]> {
  fresh(): T;
  row(item: T, onChange: (item: T) => void): ComponentChildren;
}

/** Rows that can be added and removed. `label` names one of them. */
export function List<T>({ label, value, onChange, fresh, row }: ListProps<T>): JSX.Element {
  return (
    <div class="list">
      {value.map((item, index) => (
        <div class="list-row" key={index}>
          <div class="list-controls">{row(item, (next) => onChange(value.with(index, next)))}</div>
          <IconButton name="close" label={`Remove ${label}`} onClick={() => onChange(value.toSpliced(index, 1))} />
        </div>
      ))}
      <button type="button" class="quiet" onClick={() => onChange([...value, fresh()])}>
        <Icon name="add" />
        Add {label}
      </button>
    </div>
  );
}

export function Note({
  tone = "info",
  children,
}: {
  tone?: "info" | "warning" | "error";
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class={`note ${tone}`} role={tone === "error" ? "alert" : undefined}>
      {children}
    </div>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children}
    </div>
  );
}

/** Opens the browser's file chooser. */
export function chooseFiles(
  settings: Partial<Pick<HTMLInputElement, "multiple" | "accept" | "webkitdirectory">>,
  use: (files: File[]) => unknown,
): void {
  const input = Object.assign(document.createElement("input"), { type: "file", ...settings });
  input.addEventListener("change", () => input.files?.length && use([...input.files]));
  input.click();
}
