// A grid that draws only the cells on screen.

import type { ComponentChildren, JSX } from "preact";
import { useEffect, useId, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { IconButton } from "../controls/Icon";
import { Empty, Note } from "../controls/inputs";
import { count, counted, isNumeric, pixels } from "../format";
import { dialog } from "../state/ui";
import type { ColumnInfo } from "../types";
import { CellDialog } from "./CellDialog";
import { copyCells } from "./copy";
import { Header, type HeaderActions, nextSort } from "./Header";
import { type Cell, type Rows, type Span, useBlocks } from "./rows";
import { ROW_HEIGHT, useScroll } from "./scroll";
import { fittedWidth, widthKey, widths } from "./widths";

export interface Cursor {
  column: ColumnInfo;
  cell: Cell;
  /** Another cell of the row, if it is near enough to have been fetched. */
  textIn(column: string): string | null | undefined;
}

interface GridProps extends HeaderActions {
  label: string;
  source: Rows;
  jumpTo?: { row: number };
  /** A column to bring on screen. */
  reveal?: string;
  /** Whether a changed cell also shows what it held. */
  showsOld?: boolean;
  /** What to say when there are no rows. */
  empty?: ComponentChildren;
  /** Buttons for the row that the cursor is in. */
  actions?(cursor: Cursor): ComponentChildren;
  shown?(column: ColumnInfo, text: string): string;
  onCursor?(column: ColumnInfo): void;
  onEdit?(cursor: Cursor): void;
  /** What a double click does, in place of showing the whole cell. */
  onOpen?(cursor: Cursor): void;
  onRows?(): void;
}

type Place = { row: number; column: number };
const START = { from: { row: 0, column: 0 }, to: { row: 0, column: 0 } };

function between(a: number, b: number): Span {
  return [Math.min(a, b), Math.max(a, b) + 1];
}

export function Grid({
  label,
  source,
  jumpTo,
  reveal,
  showsOld,
  empty,
  actions,
  shown,
  onCursor,
  onEdit,
  onOpen,
  onRows,
  ...header
}: GridProps): JSX.Element {
  const { columns } = source;
  const id = useId();
  const headerHeight = header.details ? 72 : 44;
  const [{ from, to }, setSelection] = useState(START);
  const [resized, setResized] = useState({});
  const lastTotal = useRef(source.count);
  const scroll = useScroll(lastTotal.current, headerHeight);
  const gutter = 22 + count(source.count).length * 7;
  const edges = useMemo(() => {
    const all = [gutter];
    for (const column of columns) {
      const copies = showsOld && column.name === reveal ? 2 : 1;
      all.push((all.at(-1) ?? 0) + copies * (widths.get(widthKey(label, column)) ?? 140));
    }
    return all;
  }, [label, columns, resized, gutter, showsOld, reveal]);
  const edge = (column: number): number => edges[column] ?? 0;
  const past = edges.findIndex((left) => left >= scroll.left + scroll.width);
  const across: Span = [
    Math.max(0, edges.findIndex((left) => left > scroll.left + gutter) - 1),
    past < 0 ? columns.length : Math.min(past, columns.length),
  ];
  const blocks = useBlocks(
    source,
    [scroll.top, Math.min(scroll.top + scroll.fit + 1, Math.max(1, lastTotal.current))],
    across,
  );
  const total = blocks.total ?? Math.min(lastTotal.current, source.count);
  const numbers = ([start, end]: Span): number[] =>
    Array.from({ length: Math.max(0, end - start) }, (_, index) => start + index);
  const [visibleRows, visibleColumns] = [
    numbers([scroll.top, Math.min(scroll.top + scroll.fit + 1, total)]),
    numbers(across),
  ];
  const textOf = (column: ColumnInfo, text: string): string =>
    (shown?.(column, text) ?? text).replace(/\r\n|[\r\n]/g, "↵");

  useLayoutEffect(() => {
    const unsized = visibleColumns.filter(
      (index) => blocks.cell(scroll.top, index) && !widths.has(widthKey(label, columns[index] as ColumnInfo)),
    );
    for (const index of unsized) {
      const column = columns[index] as ColumnInfo;
      const texts = visibleRows.map((row) => textOf(column, blocks.cell(row, index)?.text ?? ""));
      widths.set(widthKey(label, column), fittedWidth(column.name, texts, header.details ? 112 : 84));
    }
    if (unsized.length > 0 || lastTotal.current !== total) setResized({});
    lastTotal.current = total;
  });

  /** The least move from `left` that has the column on screen. */
  const scrollFor = (index: number, left: number): number =>
    Math.min(edge(index) - gutter, Math.max(left, edge(index + 1) - scroll.width));
  const select = (wanted: Place, extend = false): void => {
    const place = {
      row: Math.max(0, Math.min(wanted.row, total - 1)),
      column: Math.max(0, Math.min(wanted.column, columns.length - 1)),
    };
    const element = scroll.ref.current;
    setSelection((now) => ({ from: extend ? now.from : place, to: place }));
    if (element) element.scrollLeft = scrollFor(place.column, element.scrollLeft);
    scroll.goTo(Math.min(place.row, Math.max(scroll.top, place.row - scroll.fit + 1)));
  };
  useLayoutEffect(() => {
    setSelection((now) => ({ from: { row: 0, column: now.to.column }, to: { row: 0, column: now.to.column } }));
    scroll.goTo(0);
  }, [source.name]);
  const revealed = columns.findIndex(({ name }) => name === reveal);
  // Widths settle as cells arrive, so this follows them.
  useEffect(() => {
    const element = scroll.ref.current;
    if (element && revealed >= 0) element.scrollLeft = scrollFor(revealed, element.scrollLeft);
  }, [revealed, edge(revealed + 1)]);
  const jumped = useRef<object>(undefined);
  useEffect(() => {
    if (!jumpTo || jumped.current === jumpTo || blocks.total !== lastTotal.current) return;
    jumped.current = jumpTo;
    setSelection({ from: { ...jumpTo, column: 0 }, to: { ...jumpTo, column: 0 } });
    scroll.goTo(jumpTo.row - 3);
    scroll.ref.current?.focus();
  });
  useEffect(() => void (blocks.total !== undefined && onRows?.()), [blocks.total === undefined, source.id]);

  const at = { row: Math.min(to.row, total - 1), column: Math.min(to.column, columns.length - 1) };
  const [column, cell] = [columns[at.column], blocks.cell(at.row, at.column)];
  const cursor = column &&
    cell && {
      column,
      cell,
      textIn: (name: string) =>
        blocks.cell(
          at.row,
          columns.findIndex((own) => own.name === name),
        )?.text,
    };
  const [rowSpan, columnSpan] = [
    between(Math.min(from.row, total - 1), at.row),
    between(Math.min(from.column, columns.length - 1), at.column),
  ];
  useEffect(() => void (column && onCursor?.(column)), [column]);

  const showWhole = (): void => {
    if (cursor) dialog.value = <CellDialog source={source} {...at} />;
  };
  const resize = (own: ColumnInfo, width: number): void => {
    widths.set(widthKey(label, own), Math.max(56, width));
    setResized({});
  };
  const openMenu = (): void => {
    const anchor = scroll.ref.current?.querySelector(`[role=columnheader][aria-colindex="${at.column + 2}"]`);
    if (column && anchor) header.onMenu?.(column, anchor);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const isFar = event.ctrlKey || event.metaKey;
    const move = (down: number, right: number) => (): void =>
      select({ row: at.row + down, column: at.column + right }, event.shiftKey);
    const widen = (by: number) => (): void => column && resize(column, edge(at.column + 1) - edge(at.column) + by);
    const [far, all] = [isFar ? Number.POSITIVE_INFINITY : 1, Number.POSITIVE_INFINITY];
    const moves = {
      ArrowDown: move(far, 0),
      ArrowUp: move(-far, 0),
      ArrowRight: move(0, far),
      ArrowLeft: move(0, -far),
      PageDown: move(scroll.fit, 0),
      PageUp: move(-scroll.fit, 0),
      Home: move(isFar ? -all : 0, -all),
      End: move(isFar ? all : 0, all),
    };
    const chords = {
      c: () => copyCells(source, rowSpan, columnSpan),
      a: () => setSelection({ from: { row: total - 1, column: columns.length - 1 }, to: START.to }),
    };
    const letters = {
      Enter: showWhole,
      F2: () => cursor && onEdit?.(cursor),
      m: openMenu,
      ContextMenu: openMenu,
      s: () => column && header.onSort?.(nextSort(header.sort ?? [], column.name, false)),
      "+": widen(30),
      "-": widen(-30),
    };
    const commands: Record<string, () => unknown> = { ...moves, ...(isFar ? chords : letters) };
    if (event.altKey || !commands[event.key]) return;
    event.preventDefault();
    commands[event.key]?.();
  };
  const placeOf = (event: Event): Place | undefined => {
    const { row, column: index } = (event.target as HTMLElement).closest<HTMLElement>("[role=gridcell]")?.dataset ?? {};
    return row && index ? { row: Number(row), column: Number(index) } : undefined;
  };
  const point = (event: PointerEvent, extend: boolean): void => {
    const place = placeOf(event);
    if (place && event.buttons === 1) setSelection((now) => ({ from: extend ? now.from : place, to: place }));
  };

  const drawCell = (row: number, index: number): JSX.Element => {
    const [own, { text, isChanged, was } = { text: undefined, isChanged: false, was: undefined }] = [
      columns[index] as ColumnInfo,
      blocks.cell(row, index),
    ];
    const isSelected = row >= rowSpan[0] && row < rowSpan[1] && index >= columnSpan[0] && index < columnSpan[1];
    const isCursor = row === at.row && index === at.column;
    const looks = [
      "grid-cell",
      isNumeric(own.type) && "number",
      text === null && "null",
      text === "" && "blank",
      isChanged && "changed",
      isCursor && "cursor",
    ];
    return (
      <div
        key={index}
        id={isCursor ? id : undefined}
        role="gridcell"
        aria-colindex={index + 2}
        aria-selected={isSelected}
        data-row={row}
        data-column={index}
        class={looks.filter(Boolean).join(" ")}
        style={pixels({ left: edge(index) - scroll.left, width: edge(index + 1) - edge(index) })}
      >
        {showsOld && isChanged && was !== undefined && <del>{was === null ? "null" : textOf(own, was)}</del>}
        {text === null ? "null" : text && textOf(own, text)}
      </div>
    );
  };
  const hasCursor = visibleRows.includes(at.row) && visibleColumns.includes(at.column);
  return (
    <div class="grid-frame">
      <div
        ref={scroll.ref}
        class="grid"
        role="grid"
        tabIndex={0}
        aria-label={label}
        aria-rowcount={total + 1}
        aria-colcount={columns.length + 1}
        aria-busy={blocks.total === undefined && !blocks.error}
        aria-multiselectable
        aria-activedescendant={hasCursor ? id : undefined}
        onScroll={scroll.onScroll}
        onWheel={scroll.onWheel}
        onKeyDown={onKeyDown}
        onPointerDown={(event) => point(event, event.shiftKey)}
        onPointerOver={(event) => event.pointerType === "mouse" && point(event, true)}
        onDblClick={(event) => placeOf(event) && cursor && (onOpen ? onOpen(cursor) : showWhole())}
      >
        <div style={pixels({ width: edge(columns.length) + 24, height: scroll.height + scroll.range })}>
          <div class="grid-window" style={pixels({ width: scroll.width, height: scroll.height })}>
            <div role="row" class="grid-head" aria-rowindex={1} style={pixels({ height: headerHeight })}>
              <div role="columnheader" class="grid-gutter" aria-colindex={1} style={pixels({ width: gutter })}>
                <span class="unseen">Row</span>
              </div>
              {visibleColumns.map((index) => {
                const own = columns[index] as ColumnInfo;
                return (
                  <Header
                    key={own.name}
                    {...header}
                    column={own}
                    next={columns[index + 1]?.name}
                    index={index}
                    left={edge(index) - scroll.left}
                    width={edge(index + 1) - edge(index)}
                    onResize={(width) => resize(own, width)}
                  />
                );
              })}
            </div>
            {visibleRows.map((row, place) => {
              const own = blocks.cell(row, across[0]);
              return (
                <div
                  key={place}
                  role="row"
                  class={row === at.row ? "grid-row current" : "grid-row"}
                  aria-rowindex={row + 2}
                  style={pixels({ height: ROW_HEIGHT })}
                >
                  <div role="rowheader" class="grid-gutter" aria-colindex={1} style={pixels({ width: gutter })}>
                    {own ? count(own.row + 1) : "…"}
                  </div>
                  {visibleColumns.map((index) => drawCell(row, index))}
                </div>
              );
            })}
          </div>
        </div>
      </div>
      {(blocks.error || blocks.total === 0) && (
        <div class="grid-overlay" style={pixels({ top: headerHeight })}>
          {blocks.error ? <Note tone="error">{blocks.error}</Note> : (empty ?? <Empty title="No rows" />)}
        </div>
      )}
      <div class="grid-bar">
        <span class="grid-count" role="status">
          {total === source.count ? counted(total, "row") : `${count(total)} of ${counted(source.count, "row")}`}
        </span>
        {total > scroll.fit && (
          <input
            class="grid-go"
            aria-label="Go to row"
            placeholder="Go to row"
            inputMode="numeric"
            onKeyDown={(event) => {
              const row = Number(event.currentTarget.value.replace(/\D/g, ""));
              if (event.key !== "Enter" || !row) return;
              event.preventDefault();
              select({ row: row - 1, column: at.column });
              scroll.ref.current?.focus();
            }}
          />
        )}
        {cursor && (
          <>
            <IconButton name="expand" label="Show the whole cell" onClick={showWhole} />
            <span class="grid-value">
              <b>{cursor.column.name}</b>{" "}
              {cursor.cell.text === null ? <i>null</i> : cursor.cell.text || <i>empty text</i>}
            </span>
            {actions?.(cursor)}
          </>
        )}
      </div>
    </div>
  );
}
