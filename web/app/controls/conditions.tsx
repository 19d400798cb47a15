// Controls for conditions on rows.

import type { JSX } from "preact";
import type { Case, Condition, Test } from "../types";
import { type Family, FieldInput, firstField } from "./columns";
import { type Editing, List, named, Select, TextInput } from "./inputs";

/** Each test's words, and how many values it takes. */
const TESTS: Record<Test, [string, number]> = {
  is: ["is", 1],
  is_not: ["is not", 1],
  less: ["<", 1],
  at_most: ["≤", 1],
  greater: [">", 1],
  at_least: ["≥", 1],
  between: ["is between", 2],
  contains: ["contains", 1],
  lacks: ["does not contain", 1],
  starts_with: ["starts with", 1],
  ends_with: ["ends with", 1],
  matches: ["matches regex", 1],
  is_null: ["is null", 0],
  not_null: ["is not null", 0],
};

export function describeCondition({ column, child, bucket, test, values = [] }: Condition): string {
  const texts = values.slice(0, 3).map((value) => value ?? "null");
  return `${child ? `${child}: ` : ""}${column}${bucket ? ` (${bucket})` : ""} ${TESTS[test][0]} ${texts.join(test === "between" ? " and " : ", ")}${values.length > 3 ? ", …" : ""}`;
}

export function isComplete({ test, values = [] }: Condition): boolean {
  return values.length >= TESTS[test][1] && !values.includes("");
}

function freshCondition(family: Family): Condition {
  return { ...firstField(family, () => true), test: "not_null" };
}

export function ConditionsInput({ value, family, onChange }: Editing<Condition[]> & { family: Family }): JSX.Element {
  const row = ({ test, values = [], ...field }: Condition, set: (condition: Condition) => void): JSX.Element => {
    const sized = (own: Test): (string | null)[] =>
      Array.from({ length: TESTS[own][1] }, (_, place) => values[place] ?? "");
    const shown = values.length > TESTS[test][1] ? values : sized(test);
    return (
      <>
        {field.child ? (
          <span>
            {field.child}: {field.column}
          </span>
        ) : (
          <FieldInput
            label="Column"
            value={field}
            family={family}
            onChange={(next) => set({ ...(next ?? field), test, values })}
          />
        )}
        <Select
          label="Test"
          value={test}
          choices={Object.entries(TESTS).map(([own, [words]]) => [own, words])}
          onChange={(next) => set({ ...field, test: next as Test, values: sized(next as Test) })}
        />
        {shown.map((text, place) => (
          <TextInput
            key={place}
            label={place ? `Value ${place + 1}` : "Value"}
            value={text ?? ""}
            placeholder={text === null ? "null" : "value"}
            onChange={(next) => set({ ...field, test, values: shown.with(place, next) })}
          />
        ))}
      </>
    );
  };
  return <List label="condition" value={value} onChange={onChange} fresh={() => freshCondition(family)} row={row} />;
}

export function CasesInput({ value, family, onChange }: Editing<Case[]> & { family: Family }): JSX.Element {
  const row = ({ conditions, value: text, column }: Case, set: (own: Case) => void): JSX.Element => (
    <div class="case">
      <b>If</b>
      <ConditionsInput
        label="If"
        value={conditions}
        family={family}
        onChange={(next) => set({ conditions: next, value: text, column })}
      />
      <b>then</b>
      <Select
        label="Then, the value in"
        value={column}
        choices={named(family[0]?.columns.map(({ name }) => name) ?? [])}
        blank="this value:"
        onChange={(next) => set({ conditions, column: next })}
      />
      {column === undefined && (
        <TextInput
          label="Then"
          value={text ?? ""}
          placeholder="null"
          onChange={(next) => set({ conditions, value: next })}
        />
      )}
    </div>
  );
  const fresh = (): Case => ({ conditions: value.at(-1)?.conditions ?? [freshCondition(family)] });
  return <List label="case" value={value} onChange={onChange} fresh={fresh} row={row} />;
}
