import type { JSX } from "preact";

/** Spaces at either end are marked, since nothing else would show them. */
export function CellText({ text }: { text: string }): JSX.Element {
  const core = text.trim();
  const start = text.length - text.trimStart().length;
  const marked = (spaces: string): JSX.Element | string => spaces && <span class="space">{spaces}</span>;
  return (
    <>
      {marked(text.slice(0, start))}
      {core}
      {marked(text.slice(start + core.length))}
    </>
  );
}
