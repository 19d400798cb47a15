// The form of a step or rule, built from the engine's description of it.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { isMoment } from "../format";
import { isAsked, type Values } from "../state/forms";
import type { Case, Field as ColumnField, Condition, Form, Measure, Setting, Sort, TableInfo } from "../types";
import { dataColumns, FieldInput, FieldsInput, MeasuresInput, reachOf, SortsInput } from "./columns";
import { CasesInput, ConditionsInput } from "./conditions";
import { Check, type Editing, Field, List, NumberInput, named, Select, TextInput } from "./inputs";
import { LazyEditor } from "./lazy";
import { type Chosen, Matches } from "./Matches";

type Pair = [string, string];

interface SettingsProps {
  form: Form;
  values: Values;
  tables: TableInfo[];
  onChange(values: Values): void;
}

export function Settings({ form, values, tables, onChange }: SettingsProps): JSX.Element {
  return (
    <>
      {form.settings
        .filter((setting) => isAsked(setting, values, tables))
        .map((setting) => {
          const set = (value: unknown): void => onChange({ ...values, [setting.key]: value });
          return setting.control === "flag" ? (
            <Check
              key={setting.key}
              label={setting.label}
              hint={setting.hint}
              value={values[setting.key] === true}
              onChange={set}
            />
          ) : (
            <Field key={setting.key} label={setting.label} hint={setting.hint}>
              <Control setting={setting} values={values} tables={tables} onChange={set} />
            </Field>
          );
        })}
    </>
  );
}

/** Several of `names`, in the order in which they were ticked. */
function Several({ label, value, names, onChange }: Editing<string[]> & { names: string[] }): JSX.Element {
  const [search, setSearch] = useState("");
  const found = [...new Set([...names, ...value])].filter((name) => name.toLowerCase().includes(search.toLowerCase()));
  return (
    <fieldset class="several" aria-label={label}>
      {names.length > 12 && <TextInput label="Find" placeholder="Find…" value={search} onChange={setSearch} />}
      <div>
        {found.slice(0, 300).map((name) => (
          <Check
            key={name}
            label={name}
            value={value.includes(name)}
            onChange={(isOn) => onChange(isOn ? [...value, name] : value.filter((other) => other !== name))}
          />
        ))}
      </div>
      <button type="button" class="quiet" onClick={() => onChange(value.length > 0 ? [] : found)}>
        {value.length > 0 ? "Clear" : "Tick all"}
      </button>
    </fieldset>
  );
}

/** Some of a table's columns. A date can be taken whole, or as its year. */
function OtherFields({ label, value, table, onChange }: Editing<ColumnField[]> & { table?: TableInfo }): JSX.Element {
  const nameOf = ({ column, bucket }: ColumnField): string => (bucket ? `${column} (${bucket})` : column);
  const offered = dataColumns(table).flatMap(({ name, type }): ColumnField[] =>
    isMoment(type) ? [{ column: name }, { column: name, bucket: "year" }] : [{ column: name }],
  );
  const choose = (names: string[]): void =>
    onChange(names.flatMap((name) => [...value, ...offered].find((field) => nameOf(field) === name) ?? []));
  return <Several label={label} value={value.map(nameOf)} names={offered.map(nameOf)} onChange={choose} />;
}

const TYPES = named(["text", "integer", "float", "decimal", "boolean", "date", "time", "timestamp"]);

function Control({
  setting,
  values,
  tables,
  onChange,
}: {
  setting: Setting;
  values: Values;
  tables: TableInfo[];
  onChange(value: unknown): void;
}): JSX.Element | null {
  const { control, label, optional } = setting;
  const value = values[setting.key];
  const namesOf = (name: unknown): string[] =>
    tables.find((table) => table.name === name)?.columns.map((column) => column.name) ?? [];
  const family = reachOf(
    tables,
    tables.find((table) => table.name === values.table),
  );
  const [names, otherNames, tableNames] = [
    namesOf(values.table),
    namesOf(values.other),
    tables.map((table) => table.name),
  ];
  const own = { label, onChange };
  const list = <T,>(): T[] => (value as T[] | undefined) ?? [];
  const choose = (all: string[]): JSX.Element => (
    <Select {...own} value={value as string | undefined} choices={named(all)} blank={optional ? "None" : undefined} />
  );
  const pairs = (
    noun: string,
    fresh: Pair,
    half: (text: string, side: number, set: (text: string | undefined) => void) => JSX.Element,
  ): JSX.Element => (
    <List
      label={noun}
      value={list<Pair>()}
      onChange={onChange}
      fresh={() => fresh}
      row={(pair, set) =>
        pair.map((text, side) => half(text, side, (next) => set(pair.with(side, next ?? text) as Pair)))
      }
    />
  );
  if (typeof control === "object" && "choice" in control)
    return <Select {...own} value={value as string} choices={control.choice} />;
  if (typeof control === "object") {
    const example = control.examples.find(([text]) => text === value)?.[0];
    return (
      <>
        <Select
          label={`${label}, by example`}
          value={example}
          choices={control.examples}
          blank="Your own"
          onChange={onChange}
        />
        <TextInput {...own} value={(value as string | undefined) ?? ""} />
      </>
    );
  }
  switch (control) {
    case "column":
      return choose(names);
    case "other_column":
      return choose(otherNames);
    case "other_fields":
      return <OtherFields {...own} value={list()} table={tables.find(({ name }) => name === values.other)} />;
    case "table":
      return choose(tableNames);
    case "record_field":
      return choose(family[0]?.columns.find((column) => column.name === values.column)?.fields ?? []);
    case "columns":
      return <Several {...own} value={list()} names={names} />;
    case "tables":
      return <Several {...own} value={list()} names={tableNames.filter((name) => name !== values.table)} />;
    case "text":
    case "value":
      return (
        <TextInput
          {...own}
          value={(value as string | null | undefined) ?? ""}
          placeholder={control === "value" ? "null" : undefined}
        />
      );
    case "number":
    case "seed":
      return <NumberInput {...own} value={value as number | undefined} />;
    case "expression":
    case "query":
      return (
        <LazyEditor
          {...own}
          value={(value as string | undefined) ?? ""}
          tables={tables}
          table={control === "expression" ? family[0]?.name : undefined}
        />
      );
    case "names":
      return (
        <List
          label="one"
          value={list<string>()}
          onChange={onChange}
          fresh={() => ""}
          row={(text, set) => <TextInput label={label} value={text} onChange={set} />}
        />
      );
    case "column_pairs": {
      const shared = names.find((name) => otherNames.includes(name) && !name.startsWith("_"));
      return pairs("key", [shared ?? names[0] ?? "", shared ?? otherNames[0] ?? ""], (text, side, set) => (
        <Select
          label={side ? "Their column" : "Our column"}
          value={text}
          choices={named(side ? otherNames : names)}
          onChange={set}
        />
      ));
    }
    case "matches":
      return <Matches {...own} value={list<Chosen>()} step={values} table={family[0]} />;
    case "replacements":
      return pairs("replacement", ["", ""], (text, side, set) => (
        <TextInput
          label={side ? "New value" : "Old value"}
          placeholder={side ? "new (empty for null)" : "old"}
          value={text}
          onChange={set}
        />
      ));
    case "typed_names":
      return pairs("field", ["", "text"], (text, side, set) =>
        side ? (
          <Select label="Field type" value={text} choices={TYPES} onChange={set} />
        ) : (
          <TextInput label="Field name" placeholder="name" value={text} onChange={set} />
        ),
      );
    case "conditions":
      return <ConditionsInput {...own} value={list<Condition>()} family={family} />;
    case "cases":
      return <CasesInput {...own} value={list<Case>()} family={family} />;
    case "sorts":
      return <SortsInput {...own} value={list<Sort>()} names={names} />;
    case "field":
      return (
        <FieldInput
          {...own}
          value={value as ColumnField | undefined}
          family={family}
          blank={optional ? "None" : undefined}
          hasBuckets
        />
      );
    case "fields":
      return <FieldsInput {...own} value={list<ColumnField>()} family={family} />;
    case "measures":
      return <MeasuresInput {...own} value={list<Measure>()} family={family} />;
    case "flag":
      return null;
  }
}
