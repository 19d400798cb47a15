// A grid that draws only the cells on screen.

import type { ComponentChildren, JSX } from "preact";
import { useEffect, useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Icon, IconButton } from "../controls/Icon";
import { Empty, Note } from "../controls/inputs";
import { type Item, openMenu } from "../controls/Menu";
import { count, isNumeric, pixels } from "../format";
import type { GridColumn } from "../state/layout";
import { dialog } from "../state/ui";
import { across } from "./across";
import { Bar } from "./Bar";
import { CellDialog } from "./CellDialog";
import { CellText } from "./CellText";
import { copyCells } from "./copy";
import { Header, type HeaderActions, nextSort } from "./Header";
import { moveOf } from "./keys";
import { type Cell, numbers, type Rows, type Span, useBlocks } from "./rows";
import { useScroll } from "./scroll";
import { fittedWidth, widthKey, widths } from "./widths";

export interface Cursor {
  column: GridColumn;
  cell: Cell;
}

interface GridProps extends HeaderActions {
  label: string;
  source: Rows;
  /** A row, or the key of a column, to put the cursor in. */
  jumpTo?: { row?: number; column?: string };
  /** A column to bring on screen. */
  reveal?: string;
  /** Whether a changed cell also shows what it held. */
  showsOld?: boolean;
  wraps?: boolean;
  /** What to say when there are no rows. */
  empty?: ComponentChildren;
  /** Buttons for the row that the cursor is in. */
  actions?(cursor: Cursor): ComponentChildren;
  /** More for the menu of a cell. */
  cellItems?(cursor: Cursor): Item[];
  /** What a cell of child rows opens under its row. */
  beneath?(cursor: Cursor, close: () => void): ComponentChildren;
  shown?(column: GridColumn, text: string): string;
  onCursor?(cursor: Cursor | undefined): void;
  /** What a double click and F2 do, in place of showing the whole cell. */
  onOpen?(cursor: Cursor): void;
  onRows?(): void;
}

type Place = { row: number; column: number };
const START = { row: 0, column: 0 };
const ROW_HEIGHT = { plain: 26, wrapped: 80 };
const BENEATH_HEIGHT = 286;

function between(a: number, b: number): Span {
  return [Math.min(a, b), Math.max(a, b) + 1];
}

function placeOf(event: Event): Place | undefined {
  const { row, column } = (event.target as HTMLElement).closest<HTMLElement>("[role=gridcell]")?.dataset ?? {};
  return row && column ? { row: Number(row), column: Number(column) } : undefined;
}

export function Grid(props: GridProps): JSX.Element {
  const { label, source, jumpTo, reveal, showsOld, wraps, beneath, shown, onOpen } = props;
  const { columns } = source;
  const id = useId();
  const [headerHeight, rowHeight] = [props.details ? 72 : 44, wraps ? ROW_HEIGHT.wrapped : ROW_HEIGHT.plain];
  const [{ from, to }, setSelection] = useState({ from: START, to: START });
  const [unfolded, setUnfolded] = useState<{ id: string; row: number; cursor: Cursor }>();
  const opened = unfolded?.id === source.id ? unfolded : undefined;
  const gapRows = Math.ceil(BENEATH_HEIGHT / rowHeight);
  const [, redraw] = useState({});
  const lastTotal = useRef(source.count);
  const scroll = useScroll(lastTotal.current + (opened ? gapRows : 0), headerHeight, rowHeight);
  const gutter = 22 + count(source.count).length * 7;
  const widthOf = (own: GridColumn): number =>
    (showsOld && own.key === reveal ? 2 : 1) * (widths.get(widthKey(label, own)) ?? 140);
  const sideways = across(columns.map(widthOf), gutter, source.pinned, scroll);
  const pastRow = (rows: number): number => Math.min(scroll.top + scroll.fit + 1, rows);
  const blocks = useBlocks(source, [scroll.top, pastRow(Math.max(1, lastTotal.current))], sideways.visible);
  const total = blocks.total ?? Math.min(lastTotal.current, source.count);
  const visibleRows = numbers([scroll.top, pastRow(total)]);
  const textOf = (own: GridColumn, text: string): string =>
    (shown?.(own, text) ?? text).replace(/\r\n|[\r\n]/g, wraps ? "↵\n" : "↵");

  useLayoutEffect(() => {
    const unsized = sideways.visible.filter(
      (index) => blocks.cell(scroll.top, index) && !widths.has(widthKey(label, columns[index] as GridColumn)),
    );
    for (const index of unsized) {
      const own = columns[index] as GridColumn;
      const texts = visibleRows.map((row) => textOf(own, blocks.cell(row, index)?.text ?? ""));
      widths.set(widthKey(label, own), fittedWidth(own, texts, props.details ? 112 : 84));
    }
    if (unsized.length > 0 || lastTotal.current !== total) redraw({});
    lastTotal.current = total;
  });

  const bringIn = (index: number): void => {
    const element = scroll.ref.current;
    if (element && index >= 0) element.scrollLeft = sideways.scrollFor(index, element.scrollLeft);
  };
  const select = (wanted: Place, extend = false): void => {
    const place = {
      row: Math.max(0, Math.min(wanted.row, total - 1)),
      column: Math.max(0, Math.min(wanted.column, columns.length - 1)),
    };
    setSelection((now) => ({ from: extend ? now.from : place, to: place }));
    setUnfolded(undefined);
    bringIn(place.column);
    scroll.goTo(Math.min(place.row, Math.max(scroll.top, place.row - scroll.fit + 1)));
  };
  useLayoutEffect(() => {
    setSelection((now) => ({ from: { row: 0, column: now.to.column }, to: { row: 0, column: now.to.column } }));
    scroll.goTo(0);
  }, [source.name]);
  const revealed = columns.findIndex(({ key }) => key === (reveal ?? jumpTo?.column));
  // Widths settle as cells arrive, so this follows them for as long as the cursor stays.
  useEffect(
    () => void ((reveal !== undefined || to.column === revealed) && bringIn(revealed)),
    [revealed, sideways.boxOf(revealed).width, sideways.boxOf(revealed).left + scroll.left],
  );
  const jumped = useRef<object>(undefined);
  useEffect(() => {
    if (!jumpTo || jumped.current === jumpTo || blocks.total !== lastTotal.current) return;
    jumped.current = jumpTo;
    select({ row: jumpTo.row ?? scroll.top, column: revealed });
    if (jumpTo.row !== undefined) scroll.goTo(jumpTo.row - 3);
    scroll.ref.current?.focus();
  });
  useEffect(
    () =>
      void (opened && scroll.goTo(Math.min(opened.row, Math.max(scroll.top, opened.row + gapRows + 1 - scroll.fit)))),
    [opened],
  );
  useEffect(() => void (blocks.total !== undefined && props.onRows?.()), [blocks.total === undefined, source.id]);

  const cursorAt = (place: Place): Cursor | undefined => {
    const [own, cell] = [columns[place.column], blocks.cell(place.row, place.column)];
    return own && cell && { column: own, cell };
  };
  const at = { row: Math.min(to.row, total - 1), column: Math.min(to.column, columns.length - 1) };
  const [column, cursor] = [columns[at.column], cursorAt(at)];
  const rowSpan = between(Math.min(from.row, total - 1), at.row);
  const columnSpan = between(Math.min(from.column, columns.length - 1), at.column);
  const isSelected = (place: Place): boolean =>
    place.row >= rowSpan[0] && place.row < rowSpan[1] && place.column >= columnSpan[0] && place.column < columnSpan[1];
  useEffect(
    () => void ((cursor || total === 0) && props.onCursor?.(cursor)),
    [source.id, column?.key, cursor?.cell.row, total === 0],
  );

  const hasChildren = (own: GridColumn | undefined): boolean => beneath !== undefined && own?.relative?.link === null;
  const unfold = (place: Place): void => {
    const own = cursorAt(place);
    const isOpen = opened?.row === place.row && opened.cursor.column.key === own?.column.key;
    setUnfolded(own && !isOpen ? { id: source.id, row: place.row, cursor: own } : undefined);
  };
  const fold = (): void => {
    setUnfolded(undefined);
    scroll.ref.current?.focus();
  };
  const showWhole = (place: Place): void => {
    if (cursorAt(place)) dialog.value = <CellDialog source={source} {...place} />;
  };
  const resize = (own: GridColumn, width: number): void => {
    widths.set(widthKey(label, own), Math.max(56, width));
    redraw({});
  };
  const openColumnMenu = (): void => {
    const anchor = scroll.ref.current?.querySelector(`[role=columnheader][aria-colindex="${at.column + 2}"]`);
    if (column && anchor) props.onMenu?.(column, anchor);
  };
  const openCellMenu = (place: Place, anchor: Element | null): void => {
    const own = cursorAt(place);
    if (!own || !anchor) return;
    const spans: [Span, Span] = isSelected(place)
      ? [rowSpan, columnSpan]
      : [between(place.row, place.row), between(place.column, place.column)];
    if (!isSelected(place)) setSelection({ from: place, to: place });
    const items = [
      { label: "Copy", keys: "Ctrl+C", run: () => copyCells(source, ...spans) },
      { label: "Copy with headers", run: () => copyCells(source, ...spans, true) },
      { label: "Show the whole cell", run: () => showWhole(place) },
    ];
    openMenu("Menu of the cell", [...items, ...(props.cellItems?.(own) ?? [])], anchor);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const move = moveOf(event, scroll.fit);
    const widen = (by: number) => (): void => column && resize(column, widthOf(column) + by);
    const chords = {
      c: () => copyCells(source, rowSpan, columnSpan),
      a: () => setSelection({ from: { row: total - 1, column: columns.length - 1 }, to: START }),
    };
    const letters = {
      Enter: () => (hasChildren(column) ? unfold(at) : showWhole(at)),
      F2: () => cursor && onOpen?.(cursor),
      m: openColumnMenu,
      ContextMenu: () => openCellMenu(at, document.getElementById(id)),
      s: () => column && !column.relative && props.onSort?.(nextSort(props.sort ?? [], column.name, false)),
      "+": widen(30),
      "-": widen(-30),
    };
    const commands: Record<string, () => unknown> = event.ctrlKey || event.metaKey ? chords : letters;
    if (event.altKey || !(move || commands[event.key])) return;
    event.preventDefault();
    if (move) select({ row: at.row + move[0], column: at.column + move[1] }, event.shiftKey);
    else commands[event.key]?.();
  };
  const point = (event: PointerEvent, extend: boolean): void => {
    const place = placeOf(event);
    if (place && event.buttons === 1) setSelection((now) => ({ from: extend ? now.from : place, to: place }));
  };
  const onCell =
    (act: (place: Place, event: MouseEvent) => void) =>
    (event: MouseEvent): void => {
      const place = placeOf(event);
      if (place) act(place, event);
    };

  const drawCell = (row: number, index: number): JSX.Element => {
    const own = columns[index] as GridColumn;
    const { text, isChanged, was } = blocks.cell(row, index) ?? {};
    const isCursor = row === at.row && index === at.column;
    const isOpen = opened?.row === row && opened.cursor.column.key === own.key;
    const looks = [
      "grid-cell",
      isNumeric(own.type) && "number",
      own.relative && (hasChildren(own) ? "children" : "muted"),
      index < sideways.pinned && "pinned",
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
        aria-selected={isSelected({ row, column: index })}
        aria-expanded={hasChildren(own) ? isOpen : undefined}
        data-row={row}
        data-column={index}
        class={looks.filter(Boolean).join(" ")}
        style={pixels(sideways.boxOf(index))}
      >
        {hasChildren(own) && text && <Icon name={isOpen ? "menu" : "right"} />}
        {showsOld && isChanged && was !== undefined && (
          <del>{was === null ? "null" : <CellText text={textOf(own, was)} />}</del>
        )}
        {text === null ? "null" : text && <CellText text={textOf(own, text)} />}
      </div>
    );
  };
  const drawRow = (row: number, place: number): JSX.Element => {
    const own = blocks.cell(row, sideways.visible[0] ?? 0);
    return (
      <div
        key={place}
        role="row"
        class={row === at.row ? "grid-row current" : "grid-row"}
        aria-rowindex={row + 2}
        style={pixels({ height: rowHeight, marginBottom: opened?.row === row ? gapRows * rowHeight : 0 })}
      >
        <div role="rowheader" class="grid-gutter" aria-colindex={1} style={pixels({ width: gutter })}>
          {own ? count(own.row + 1) : "…"}
        </div>
        {sideways.visible.map((index) => drawCell(row, index))}
      </div>
    );
  };
  const hasCursor = visibleRows.includes(at.row) && sideways.visible.includes(at.column);
  const gapTop =
    opened && visibleRows.includes(opened.row) ? headerHeight + (opened.row - scroll.top + 1) * rowHeight : 0;
  const go = (row: number): void => {
    select({ row, column: at.column });
    scroll.ref.current?.focus();
  };
  return (
    <div class="grid-frame">
      <div
        ref={scroll.ref}
        class={wraps ? "grid wraps" : "grid"}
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
        onClick={onCell(
          (place, event) => hasChildren(columns[place.column]) && event.detail < 2 && !event.shiftKey && unfold(place),
        )}
        onDblClick={onCell(() => cursor && !hasChildren(column) && (onOpen ? onOpen(cursor) : showWhole(at)))}
        onContextMenu={onCell((place, event) => {
          event.preventDefault();
          openCellMenu(place, event.target as Element);
        })}
      >
        <div style={pixels({ width: sideways.width + 24, height: scroll.height + scroll.range })}>
          <div class="grid-window" style={pixels({ width: scroll.width, height: scroll.height })}>
            <div role="row" class="grid-head" aria-rowindex={1} style={pixels({ height: headerHeight })}>
              <div role="columnheader" class="grid-gutter" aria-colindex={1} style={pixels({ width: gutter })}>
                <span class="unseen">Row</span>
              </div>
              {sideways.visible.map((index) => {
                const own = columns[index] as GridColumn;
                return (
                  <Header
                    key={own.key}
                    actions={props}
                    column={own}
                    next={columns.find((other, place) => place > index && !other.relative)?.name}
                    index={index}
                    isPinned={index < sideways.pinned}
                    {...sideways.boxOf(index)}
                    onResize={(width) => resize(own, width)}
                  />
                );
              })}
            </div>
            {visibleRows.map(drawRow)}
          </div>
        </div>
      </div>
      {opened && gapTop > 0 && gapTop < scroll.height && (
        <div
          class="grid-beneath"
          style={pixels({
            top: gapTop,
            left: gutter,
            width: scroll.width - gutter,
            height: Math.min(gapRows * rowHeight, scroll.height - gapTop),
          })}
        >
          {beneath?.(opened.cursor, fold)}
        </div>
      )}
      {(blocks.error || blocks.total === 0) && (
        <div class="grid-overlay" style={pixels({ top: headerHeight })}>
          {blocks.error ? <Note tone="error">{blocks.error}</Note> : (props.empty ?? <Empty title="No rows" />)}
        </div>
      )}
      <Bar source={source} total={total} rows={rowSpan} columns={columnSpan} onGo={total > scroll.fit ? go : undefined}>
        {cursor && (
          <>
            <IconButton name="expand" label="Show the whole cell" onClick={() => showWhole(at)} />
            <span class="grid-value">
              <b>{cursor.column.name}</b>{" "}
              {cursor.cell.text === null ? <i>null</i> : cursor.cell.text || <i>empty text</i>}
            </span>
            {props.actions?.(cursor)}
          </>
        )}
      </Bar>
    </div>
  );
}
