// Controls that choose columns, and what to do with them.

import type { JSX } from "preact";
import { isMoment, isNumeric } from "../format";
import type { Aggregate, Bucket, ColumnInfo, Field, Measure, Sort, TableInfo } from "../types";
import { type Choice, type Editing, List, named, Select } from "./inputs";

/** The tables whose columns a field can name, each with how the field gets there. */
export type Family = (TableInfo & { way: Pick<Field, "up" | "linked"> })[];

/** A table, then its parent, and so on. */
export function familyOf(tables: TableInfo[], table: TableInfo | undefined): TableInfo[] {
  return table
    ? [
        table,
        ...familyOf(
          tables,
          tables.find(({ name }) => name === table.parent?.table),
        ),
      ]
    : [];
}

/** A table and those above it, each followed by the tables that were extracted from it. */
export function reachOf(tables: TableInfo[], table: TableInfo | undefined): Family {
  const linked = ({ references }: TableInfo): TableInfo[] =>
    tables.filter(({ name }) => references.some((own) => own.table === name)).flatMap((own) => [own, ...linked(own)]);
  return familyOf(tables, table).flatMap((own, up) => {
    const way = up ? { up } : {};
    return [{ ...own, way }, ...linked(own).map((other) => ({ ...other, way: { ...way, linked: other.name } }))];
  });
}

function placeOf(family: Family, field: Field | undefined): number {
  return family.findIndex(
    ({ way }) => (way.up ?? 0) === (field?.up ?? 0) && way.linked === (field?.linked ?? undefined),
  );
}

/** The columns that hold data, rather than links to other tables. */
export function dataColumns(table: TableInfo | undefined): ColumnInfo[] {
  const references = table?.references.map(({ column }) => column) ?? [];
  const links = [table?.key, table?.parent?.column, table?.parent && "_index", ...references];
  return table?.columns.filter(({ name }) => !links.includes(name)) ?? [];
}

function typeOf(family: Family, field: Field | undefined): string {
  return family[placeOf(family, field)]?.columns.find(({ name }) => name === field?.column)?.type ?? "";
}

export function firstField(family: Family, fits: (column: ColumnInfo) => boolean): Field {
  const found = family.flatMap((table) =>
    dataColumns(table)
      .filter(fits)
      .map(({ name }) => ({ column: name, ...table.way })),
  );
  return found[0] ?? { column: family[0]?.columns[0]?.name ?? "" };
}

const BUCKETS: Choice[] = [
  ["year", "by year"],
  ["month", "by month"],
  ["day", "by day"],
];

interface FieldProps extends Editing<Field | undefined> {
  family: Family;
  blank?: string;
  only?(column: ColumnInfo): boolean;
  hasBuckets?: boolean;
}

export function FieldInput({
  label,
  value,
  family,
  blank,
  only = () => true,
  hasBuckets,
  onChange,
}: FieldProps): JSX.Element {
  const choices = family.flatMap((table, place) =>
    table.columns
      .filter(only)
      .map(({ name }): Choice => [`${place}:${name}`, place ? `${name} (${table.name})` : name]),
  );
  const fieldOf = (choice: string): Field => ({
    column: choice.slice(choice.indexOf(":") + 1),
    ...family[Number.parseInt(choice, 10)]?.way,
  });
  const choose = (choice: string | undefined): void => onChange(choice === undefined ? undefined : fieldOf(choice));
  return (
    <>
      <Select
        label={label}
        value={value && `${placeOf(family, value)}:${value.column}`}
        choices={choices}
        blank={blank}
        onChange={choose}
      />
      {value && hasBuckets && isMoment(typeOf(family, value)) && (
        <Select
          label="Period"
          value={value.bucket}
          choices={BUCKETS}
          blank="exact"
          onChange={(bucket) => onChange({ ...value, bucket: bucket as Bucket | undefined })}
        />
      )}
    </>
  );
}

export function FieldsInput({ value, family, onChange }: Editing<Field[]> & { family: Family }): JSX.Element {
  const isFree = ({ name }: ColumnInfo): boolean => !value.some((field) => field.column === name);
  const hasText = family.flatMap(dataColumns).some((column) => isFree(column) && column.type === "text");
  const fresh = (): Field => firstField(family, (column) => isFree(column) && (column.type === "text" || !hasText));
  return (
    <List
      label="group"
      value={value}
      onChange={onChange}
      fresh={fresh}
      row={(field, set) => (
        <FieldInput label="Group by" value={field} family={family} hasBuckets onChange={(next) => set(next ?? field)} />
      )}
    />
  );
}

const AGGREGATES: Record<Aggregate, string> = {
  count: "count",
  distinct: "distinct count",
  sum: "sum",
  average: "average",
  median: "median",
  min: "min",
  max: "max",
};
const isSummable = ({ type }: { type: string }): boolean => isNumeric(type) || type === "boolean";

export function MeasuresInput({ value, family, onChange }: Editing<Measure[]> & { family: Family }): JSX.Element {
  const row = (measure: Measure, set: (measure: Measure) => void): JSX.Element => {
    const needsNumbers = (aggregate: Aggregate): boolean => ["sum", "average", "median"].includes(aggregate);
    const choose = (aggregate: Aggregate): void => {
      const fits = measure.of && (!needsNumbers(aggregate) || isSummable({ type: typeOf(family, measure.of) }));
      set({
        aggregate,
        of:
          aggregate === "count"
            ? undefined
            : fits
              ? measure.of
              : firstField(family, aggregate === "distinct" ? () => true : isSummable),
      });
    };
    const only = needsNumbers(measure.aggregate) ? isSummable : undefined;
    return (
      <>
        <Select
          label="Measure"
          value={measure.aggregate}
          choices={Object.entries(AGGREGATES)}
          onChange={(aggregate) => choose(aggregate as Aggregate)}
        />
        <FieldInput
          label="Of"
          value={measure.of}
          family={family}
          only={only}
          blank={measure.aggregate === "count" ? "of rows" : undefined}
          onChange={(of) => set({ ...measure, of })}
        />
      </>
    );
  };
  const hasNumbers = family.flatMap(dataColumns).some(isSummable);
  const fresh = (): Measure =>
    hasNumbers && value.length > 0
      ? { aggregate: "average", of: firstField(family, isSummable) }
      : { aggregate: "count" };
  return <List label="measure" value={value} onChange={onChange} fresh={fresh} row={row} />;
}

export function SortsInput({ value, names, onChange }: Editing<Sort[]> & { names: string[] }): JSX.Element {
  const row = (sort: Sort, set: (sort: Sort) => void): JSX.Element => (
    <>
      <Select
        label="Sort by"
        value={sort.column}
        choices={named(names)}
        onChange={(column) => set({ ...sort, column: column ?? sort.column })}
      />
      <Select
        label="Direction"
        value={sort.descending ? "down" : "up"}
        choices={[
          ["up", "ascending"],
          ["down", "descending"],
        ]}
        onChange={(way) => set({ ...sort, descending: way === "down" })}
      />
    </>
  );
  return (
    <List
      label="sort"
      value={value}
      onChange={onChange}
      fresh={(): Sort => ({ column: names.find((name) => !value.some((sort) => sort.column === name)) ?? "" })}
      row={row}
    />
  );
}
