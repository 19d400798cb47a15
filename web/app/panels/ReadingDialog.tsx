// Every guess about a file, shown and changeable, over a preview of what the change would give.

import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { load } from "../../lib/core/load";
import { messageOf } from "../../lib/errors";
import { NO_PLAN } from "../../lib/recipe/plan";
import { Dialog } from "../controls/Dialog";
import { Check, type Choice, Field, Note, NumberInput, named, Select, TextInput } from "../controls/inputs";
import { counted, isMoment, isNumeric, separatorName } from "../format";
import { Grid } from "../grid/Grid";
import { tableRows } from "../grid/rows";
import { ask, core } from "../state/core";
import { hasParts, setOptions } from "../state/sources";
import { info, work } from "../state/work";
import type {
  ColumnOptions,
  ColumnReport,
  ColumnType,
  Escape,
  FileReport,
  Mark,
  ReadOptions,
  WorkspaceInfo,
} from "../types";

const ENCODINGS = named([
  "UTF-8",
  "UTF-16LE",
  "UTF-16BE",
  ...[1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874].map((page) => `windows-${page}`),
  "ISO-8859-2",
  "ISO-8859-15",
  "KOI8-R",
  "IBM437",
  "IBM850",
  "IBM866",
  "macintosh",
  "Shift_JIS",
  "EUC-JP",
  "EUC-KR",
  "GBK",
  "gb18030",
  "Big5",
]);
const SEPARATORS: Choice[] = [
  ...[",", ";", "\t", "|", " "].map((own): Choice => [own, separatorName(own)]),
  ["", "none: one column"],
];
const TYPES: Choice[] = [
  ...named(["text", "integer", "float", "decimal", "boolean", "date", "time", "timestamp"]),
  ["nested", "list or dict"],
];

/** Reads the top of the files with `options`, a moment after they stop changing. */
function usePeek(files: File[], options: ReadOptions): { peeked?: WorkspaceInfo; error?: string } {
  const [state, setState] = useState<{ peeked?: WorkspaceInfo; error?: string }>({});
  useEffect(() => {
    const outdated = new AbortController();
    const peek = async (): Promise<void> => {
      const { key, failures } = await load(
        core,
        files.slice(0, 3),
        { ...options, strict: false },
        { signal: outdated.signal, peek: true },
      );
      const recipe = { ...NO_PLAN.recipe, sources: [{ files: [] }] };
      const peeked = await ask("run", { recipe, keys: [key], pin: false }).finally(() => core.engine.release([key]));
      if (!outdated.signal.aborted)
        setState((now) => (failures[0] ? { ...now, error: failures[0].message } : { peeked }));
    };
    const timer = setTimeout(
      () => peek().catch((error) => outdated.signal.aborted || setState({ error: messageOf(error) })),
      120,
    );
    return () => {
      clearTimeout(timer);
      outdated.abort();
    };
  }, [JSON.stringify(options)]);
  return state;
}

function Layout({
  own,
  found,
  set,
}: {
  own: ReadOptions;
  found: FileReport;
  set(change: ReadOptions): void;
}): JSX.Element {
  const [isOther, setOther] = useState(false);
  const [words, setWords] = useState(own.null_words?.join(", ") ?? "");
  const [widths, setWidths] = useState(own.widths?.join(", ") ?? "");
  const guess = (value: unknown, text: string | number): string =>
    value === undefined ? `${text} (detected)` : "Detect";
  const number = (label: string, key: "header" | "skip" | "skip_end", detected: number): JSX.Element => (
    <Field label={label}>
      <NumberInput
        label={label}
        min={0}
        value={own[key]}
        placeholder={guess(undefined, detected)}
        onChange={(value) => set({ [key]: value })}
      />
    </Field>
  );
  const choose = (
    label: string,
    value: string | undefined,
    detected: string,
    choices: Choice[],
    onChange: (value: string | undefined) => void,
  ): JSX.Element => (
    <Field label={label}>
      <Select label={label} value={value} blank={guess(value, detected)} choices={choices} onChange={onChange} />
    </Field>
  );
  const either = (label: string, key: "skip_space" | "unwrap" | "brackets", yes: string, no: string): JSX.Element =>
    choose(
      label,
      own[key]?.toString(),
      found[key] ? yes : no,
      [
        ["true", yes],
        ["false", no],
      ],
      (chosen) => set({ [key]: chosen === undefined ? undefined : chosen === "true" }),
    );
  const setFixedWidths = (text: string): void => {
    setWidths(text);
    set({ widths: text.match(/\d{1,6}/g)?.map(Number) });
  };
  const setSeparator = (delimiter: string | undefined): void => {
    setOther(delimiter === "other");
    if (delimiter !== "other") set({ delimiter });
  };
  const setNullWords = (text: string): void => {
    setWords(text);
    set({
      null_words:
        text === ""
          ? undefined
          : text
              .split(",")
              .map((word) => word.trim())
              .filter(Boolean),
    });
  };
  return (
    <div class="reading-form">
      {["csv", "json", "html"].includes(found.format) &&
        choose("Encoding", own.encoding, found.encoding, ENCODINGS, (encoding) => set({ encoding }))}
      {found.format === "csv" && (
        <>
          {choose(
            "Separator",
            isOther ? "other" : own.delimiter,
            found.widths.length > 0 ? "none" : separatorName(found.delimiter),
            [...SEPARATORS, ["other", "other…"]],
            setSeparator,
          )}
          {isOther && (
            <Field label="Other separator">
              <TextInput
                label="Other separator"
                value={own.delimiter ?? ""}
                onChange={(delimiter) => set({ delimiter })}
              />
            </Field>
          )}
          {choose(
            "Quote",
            own.quote,
            found.quote ?? "none",
            [
              ['"', 'double "'],
              ["'", "single '"],
              ["", "none"],
            ],
            (quote) => set({ quote }),
          )}
          {choose(
            "Escape",
            own.escape,
            found.escape === "double" ? "doubled" : (found.escape ?? "doubled"),
            [
              ["double", 'doubled ""'],
              ["backslash", 'backslash \\"'],
              ["dump", "database dump"],
            ],
            (style) => set({ escape: style as Escape | undefined }),
          )}
          {either("Space after separator", "skip_space", "skipped", "kept")}
          {either("Spreadsheet wrapping", "unwrap", "taken off", "kept")}
          {either("Lists without quotes", "brackets", "one cell", "split")}
          <Field label="Fixed widths">
            <TextInput
              label="Fixed widths"
              value={widths}
              placeholder={guess(undefined, found.widths.join(", ") || "none")}
              onChange={setFixedWidths}
            />
          </Field>
          {choose(
            "Comment mark",
            own.comment,
            found.comment ?? "none",
            [...named(["#", "//", ";", "%", "--"]), ["", "none"]],
            (comment) => set({ comment }),
          )}
        </>
      )}
      {found.format !== "json" && (
        <>
          {number("Lines to skip", "skip", found.skip)}
          {number("Header rows", "header", found.header)}
          {number("Lines to skip at the end", "skip_end", found.account.kinds.footer ?? 0)}
        </>
      )}
      <Field label="Null words">
        <TextInput label="Null words" value={words} placeholder="NA, NULL… unless in text" onChange={setNullWords} />
      </Field>
      <Check
        label="All text"
        hint="No types, no child tables"
        value={own.all_text ?? false}
        onChange={(isOn) => set({ all_text: isOn || undefined })}
      />
      <Check
        label="Mend text"
        hint="Turns Ã© into é"
        value={own.mend_text ?? false}
        onChange={(isOn) => set({ mend_text: isOn || undefined })}
      />
      <Check
        label="Strict"
        hint="Refuse a file with any problem"
        value={own.strict ?? false}
        onChange={(isOn) => set({ strict: isOn || undefined })}
      />
    </div>
  );
}

function ColumnRow({
  column,
  own,
  set,
}: {
  column: ColumnReport;
  own: ColumnOptions;
  set(own: ColumnOptions): void;
}): JSX.Element {
  const { name } = column;
  const type = own.type ?? column.type;
  const marks: Choice[] = [
    [".", "point: 1,234.5"],
    [",", "comma: 1.234,5"],
  ];
  return (
    <tr>
      <th scope="row" title={name}>
        {name}
      </th>
      <td>
        <Select
          label={`Type of ${name}`}
          value={own.type}
          blank={own.type ? "Detect" : `${column.type} (detected)`}
          choices={TYPES}
          onChange={(next) => set({ required: own.required, type: next as ColumnType | undefined })}
        />
      </td>
      <td>
        {(isMoment(type) || own.date_format) && (
          <input
            aria-label={`Date format of ${name}`}
            list="date-formats"
            placeholder={column.date_format ?? "dmy, mdy, %d.%m.%Y…"}
            value={own.date_format ?? ""}
            onInput={(event) => set({ ...own, date_format: event.currentTarget.value || undefined })}
          />
        )}
        {(isNumeric(type) || own.decimal_mark) && !own.date_format && (
          <Select
            label={`Decimal mark of ${name}`}
            value={own.decimal_mark}
            blank={own.decimal_mark ? "Detect" : `${column.decimal_mark === "," ? "comma" : "point"} (detected)`}
            choices={marks}
            onChange={(mark) => set({ ...own, decimal_mark: mark as Mark | undefined })}
          />
        )}
      </td>
      <td>
        <input
          type="checkbox"
          aria-label={`${name} may be null`}
          checked={!own.required}
          onChange={(event) => set({ ...own, required: !event.currentTarget.checked || undefined })}
        />
      </td>
    </tr>
  );
}

export function ReadingDialog({ index, part: firstPart }: { index: number; part?: string }): JSX.Element | null {
  const reports = info.value?.sources[index]?.files ?? [];
  const [options, setAll] = useState(work.value.recipe.sources[index]?.options ?? {});
  const [part, setPart] = useState(firstPart ?? reports[0]?.part ?? "");
  const [search, setSearch] = useState("");
  const { peeked, error } = usePeek(work.value.opened[index]?.files ?? [], options);
  const isPart = hasParts(index);
  const own = isPart ? (options.parts?.[part] ?? {}) : options;
  const set = (change: ReadOptions): void =>
    setAll(isPart ? { ...options, parts: { ...options.parts, [part]: { ...own, ...change } } } : { ...own, ...change });
  const [whole, top] = [reports, peeked?.sources[0]?.files ?? []].map((files) =>
    files.find((file) => file.part === part),
  );
  // The whole file's guesses stand until an option changes, since rows far down can overturn the top's.
  const isAsRead = JSON.stringify(options) === JSON.stringify(work.value.recipe.sources[index]?.options ?? {});
  const found = (isAsRead ? whole : top) ?? whole;
  const table = peeked?.tables.find(({ name }) => name === top?.table);
  if (!found) return null;

  const setColumn =
    (name: string) =>
    (next: ColumnOptions): void => {
      const columns = Object.entries({ ...own.columns, [name]: next }).filter(
        ([, each]) => JSON.stringify(each) !== "{}",
      );
      set({ columns: columns.length > 0 ? Object.fromEntries(columns) : undefined });
    };
  const columns = found.columns.filter(({ name }) => name.toLowerCase().includes(search.toLowerCase()));
  const extra = (
    <>
      <span class="muted grow">
        {top && `In the first ${counted(top.account.records, "record")}: ${counted(top.account.problems, "problem")}.`}
      </span>
      <button type="button" onClick={() => setAll({ stack: options.stack, edits: options.edits })}>
        Detect everything
      </button>
    </>
  );
  return (
    <Dialog
      title={`Reading ${found.file}`}
      wide
      extra={extra}
      action={{
        label: "Apply",
        disabled: Boolean(error) || isAsRead,
        run: () => setOptions(index, JSON.parse(JSON.stringify(options))),
      }}
    >
      {isPart && (
        <Field label="Table">
          <Select
            label="Table"
            value={part}
            choices={named(reports.map((file) => file.part))}
            onChange={(next) => setPart(next ?? part)}
          />
        </Field>
      )}
      <Layout key={part} own={own} found={found} set={set} />
      <div class="reading-split">
        <div class="reading-columns">
          {found.columns.length > 40 && (
            <TextInput label="Find a column" placeholder="Find a column…" value={search} onChange={setSearch} />
          )}
          <table>
            <thead>
              <tr>
                <th>Column</th>
                <th>Type</th>
                <th>Format</th>
                <th>May be null</th>
              </tr>
            </thead>
            <tbody>
              {columns.slice(0, 100).map((column) => (
                <ColumnRow
                  key={column.name}
                  column={column}
                  own={Object.entries(own.columns ?? {}).find(([name]) => name === column.name)?.[1] ?? {}}
                  set={setColumn(column.name)}
                />
              ))}
            </tbody>
          </table>
          <datalist id="date-formats">
            {["dmy", "mdy", "ymd", "epoch", "epoch_ms", "excel", "month"].map((name) => (
              <option key={name} value={name} />
            ))}
          </datalist>
        </div>
        {error ? (
          <div>
            <Note tone="error">{error}</Note>
          </div>
        ) : table ? (
          <Grid label="Preview" source={tableRows(table)} />
        ) : (
          <p class="muted">{peeked ? "This table is too far down the file to preview." : "Reading the first rows…"}</p>
        )}
      </div>
    </Dialog>
  );
}
