// The SQL editor, for whole queries and for expressions.

import { acceptCompletion, autocompletion, type Completion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { PostgreSQL, SQLDialect, sql } from "@codemirror/lang-sql";
import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Compartment, type Extension } from "@codemirror/state";
import { EditorView, keymap, placeholder } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { quoted } from "../format";
import { useAnswer } from "../state/useAnswer";
import type { TableInfo } from "../types";
import type { Editing } from "./inputs";

interface EditorProps extends Editing<string> {
  tables: TableInfo[];
  /** The table that an expression is on. */
  table?: string;
  error?: { message: string; span?: [number, number] | null };
  onRun?(): void;
}

const KEYWORDS =
  "select distinct from where group by having order asc desc limit offset as on using join inner left right full cross semi anti union all intersect except with case when then else end and or not in is null like ilike between exists over partition rows range preceding following unbounded current row cast try_cast interval filter true false";
const DIALECT = SQLDialect.define({
  ...PostgreSQL.spec,
  keywords: KEYWORDS,
  types: "bigint double decimal varchar boolean date time timestamp",
  builtin: "",
  identifierQuotes: '"`',
  caseInsensitiveIdentifiers: true,
});

const COLOURS = HighlightStyle.define([
  { tag: [tags.keyword, tags.typeName, tags.null, tags.bool], color: "var(--accent)", fontWeight: "600" },
  { tag: tags.string, color: "var(--string)" },
  { tag: tags.number, color: "var(--number)" },
  { tag: tags.comment, color: "var(--muted)", fontStyle: "italic" },
]);

function language(tables: TableInfo[], functions: string[] | undefined, table: string | undefined): Extension {
  const columnsOf = (own: TableInfo): Completion[] =>
    own.columns.map(({ name, type }) => ({
      label: name,
      apply: quoted(name),
      detail: type,
      type: "property",
      boost: 2,
    }));
  const schema = Object.fromEntries(tables.map((own) => [own.name.replaceAll(".", "\\."), columnsOf(own)]));
  const columns = new Map(
    tables
      .filter(({ name }) => table === undefined || name === table)
      .flatMap(columnsOf)
      .map((column) => [column.label, column]),
  );
  const options = [
    ...columns.values(),
    ...(functions ?? []).map((label) => ({ label, apply: `${label}(`, type: "function", boost: -1 })),
  ];
  const autocomplete: import("@codemirror/autocomplete").CompletionSource = (context) => {
    const word = context.matchBefore(/[.'"`]?[\p{L}_][\p{L}\d_]*/u);
    const isInText = context.tokenBefore(["String", "LineComment"]) !== null;
    return (word && !isInText && /^[\p{L}_]/u.test(word.text)) || (context.explicit && !word)
      ? { from: word?.from ?? context.pos, options, validFor: /^\w*$/ }
      : null;
  };
  return [sql({ dialect: DIALECT, schema, upperCaseKeywords: true }), DIALECT.language.data.of({ autocomplete })];
}

export function Editor(props: EditorProps): JSX.Element {
  const { label, value, tables, table, error } = props;
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(undefined);
  const latest = useRef(props);
  const names = useRef(new Compartment());
  // Asking for these also starts SQL, while the user still types.
  const functions = useAnswer("functions", {}).value;
  latest.current = props;

  useLayoutEffect(() => {
    const run = (): boolean => {
      latest.current.onRun?.();
      return latest.current.onRun !== undefined;
    };
    const extensions = [
      keymap.of([
        { key: "Mod-Enter", run },
        { key: "Tab", run: acceptCompletion },
        ...historyKeymap,
        ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
      ]),
      history(),
      autocompletion({ icons: false }),
      syntaxHighlighting(COLOURS),
      names.current.of([]),
      placeholder(table === undefined ? "SELECT …" : "price * quantity"),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
      EditorView.updateListener.of(
        ({ docChanged, state }) =>
          docChanged && state.doc.toString() !== latest.current.value && latest.current.onChange(state.doc.toString()),
      ),
    ];
    editor.current = new EditorView({ doc: value, extensions, parent: parent.current ?? undefined });
    return () => editor.current?.destroy();
  }, []);

  useLayoutEffect(() => {
    const { state } = editor.current ?? {};
    if (state && state.doc.toString() !== value)
      editor.current?.dispatch({ changes: { from: 0, to: state.doc.length, insert: value } });
  }, [value]);

  useEffect(
    () => editor.current?.dispatch({ effects: names.current.reconfigure(language(tables, functions, table)) }),
    [tables, functions, table],
  );

  useEffect(() => {
    const view = editor.current;
    if (!view) return;
    // The engine counts characters, and the editor UTF-16 units.
    const letters = [...view.state.doc.toString()];
    const [from, to] = (error?.span ?? []).map((at) => letters.slice(0, at).join("").length);
    view.dispatch(
      setDiagnostics(
        view.state,
        error && from !== undefined && to !== undefined
          ? [{ from, to, severity: "error", message: error.message }]
          : [],
      ),
    );
  }, [error]);

  return <div class="editor" ref={parent} />;
}
