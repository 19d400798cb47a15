// The line under a grid.

import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { count, counted, forTheEye, grouped } from "../format";
import type { Total } from "../types";
import type { Rows, Span } from "./rows";

function Sum({ source, rows, columns }: { source: Rows; rows: Span; columns: Span }): JSX.Element | null {
  const question = JSON.stringify([source.id, rows, columns]);
  const [answer, setAnswer] = useState<[string, Total | null]>();
  useEffect(() => {
    const outdated = new AbortController();
    const add = (): unknown =>
      source.total?.(rows, columns, outdated.signal).then(
        (total) => setAnswer([question, total]),
        () => {},
      );
    const timer = setTimeout(add, 120);
    return () => {
      clearTimeout(timer);
      outdated.abort();
    };
  }, [question]);
  const total = answer?.[0] === question ? answer[1] : null;
  return (
    total && (
      <span class="grid-sum">
        Sum <b>{grouped(total.sum)}</b>, average {forTheEye(String(total.average))}, {counted(total.numbers, "number")}
      </span>
    )
  );
}

interface BarProps {
  source: Rows;
  total: number;
  /** What is selected. */
  rows: Span;
  columns: Span;
  /** Left out where all rows are on screen. */
  onGo?(row: number): void;
  children: ComponentChildren;
}

export function Bar({ source, total, rows, columns, onGo, children }: BarProps): JSX.Element {
  return (
    <div class="grid-bar">
      <span class="grid-count" role="status">
        {total === source.count ? counted(total, "row") : `${count(total)} of ${counted(source.count, "row")}`}
      </span>
      {onGo && (
        <input
          class="grid-go"
          aria-label="Go to row"
          placeholder="Go to row"
          inputMode="numeric"
          onKeyDown={(event) => {
            const row = Number(event.currentTarget.value.replace(/\D/g, ""));
            if (event.key !== "Enter" || !row) return;
            event.preventDefault();
            onGo(row - 1);
          }}
        />
      )}
      {(rows[1] - rows[0]) * (columns[1] - columns[0]) > 1 && <Sum {...{ source, rows, columns }} />}
      {children}
    </div>
  );
}
