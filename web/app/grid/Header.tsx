import type {
  ComponentChildren,
  JSX,
  TargetedDragEvent,
  TargetedKeyboardEvent,
  TargetedMouseEvent,
  TargetedPointerEvent,
} from "preact";
import { useRef, useState } from "preact/hooks";
import { Icon, IconButton } from "../controls/Icon";
import { pixels } from "../format";
import type { GridColumn } from "../state/layout";
import type { Sort } from "../types";

/** What can be done from a header. Whatever is left out is not offered. */
export interface HeaderActions {
  sort?: Sort[];
  onSort?(sort: Sort[]): void;
  onMenu?(column: GridColumn, anchor: Element): void;
  /** Gives whether the name was taken. */
  onRename?(column: string, name: string): Promise<boolean>;
  onMove?(column: string, before: string | undefined): void;
  details?(column: GridColumn): ComponentChildren;
}

interface HeaderProps {
  actions: HeaderActions;
  column: GridColumn;
  isPinned: boolean;
  next: string | undefined;
  index: number;
  left: number;
  width: number;
  onResize(width: number): void;
}

export const DRAGGED = "application/x-unsnarl-column";

/** Ascending, descending, then not at all. With `adds`, the other sorts stay. */
export function nextSort(sort: Sort[], column: string, adds: boolean): Sort[] {
  const own = sort.find((each) => each.column === column);
  return [
    ...sort.filter((each) => adds && each !== own),
    ...(own?.descending ? [] : [{ column, descending: own !== undefined }]),
  ];
}

export function Header({ actions, column, next, index, isPinned, left, width, onResize }: HeaderProps): JSX.Element {
  const { onMenu, details } = actions;
  const { sort = [], onSort, onRename, onMove }: HeaderActions = column.relative ? {} : actions;
  const { name, type } = column;
  const [isRenaming, setRenaming] = useState(false);
  const [side, setSide] = useState<"before" | "after">();
  const click = useRef<ReturnType<typeof setTimeout>>(undefined);
  const own = sort.find((each) => each.column === name);

  const resize = (start: TargetedPointerEvent<HTMLElement>): void => {
    const handle = start.currentTarget;
    start.preventDefault();
    handle.setPointerCapture(start.pointerId);
    handle.onpointermove = (move) => onResize(width + move.clientX - start.clientX);
    handle.onpointerup = () => {
      handle.onpointermove = null;
    };
  };
  const onClick = ({ shiftKey }: MouseEvent): void => {
    // The first click of a double one must not sort.
    clearTimeout(click.current);
    click.current = setTimeout(() => onSort?.(nextSort(sort, name, shiftKey)), onRename ? 250 : 0);
  };
  const onDblClick = (): void => {
    if (onRename) clearTimeout(click.current);
    setRenaming(onRename !== undefined);
  };
  const onKeyDown = async (event: TargetedKeyboardEvent<HTMLInputElement>): Promise<void> => {
    const [wanted, grid] = [event.currentTarget.value.trim(), event.currentTarget.closest<HTMLElement>("[role=grid]")];
    event.stopPropagation();
    if (event.key === "Enter" && wanted && wanted !== name && !(await onRename?.(name, wanted))) return;
    if (event.key === "Enter" || event.key === "Escape") grid?.focus();
  };
  const onDragOver = (event: TargetedDragEvent<HTMLElement>): void => {
    if (!onMove || !event.dataTransfer?.types.includes(DRAGGED)) return;
    event.preventDefault();
    setSide(event.clientX - event.currentTarget.getBoundingClientRect().left < width / 2 ? "before" : "after");
  };
  const onDrop = (event: DragEvent): void => {
    const [moved, before] = [event.dataTransfer?.getData(DRAGGED), side === "before" ? name : next];
    setSide(undefined);
    if (moved && moved !== name && moved !== before) onMove?.(moved, before);
  };
  const onContextMenu = (event: TargetedMouseEvent<HTMLElement>): void => {
    if (onMenu) event.preventDefault();
    onMenu?.(column, event.currentTarget);
  };

  return (
    <div
      role="columnheader"
      tabIndex={-1}
      class={`grid-header ${side ?? ""} ${isPinned ? "pinned" : ""}`}
      aria-colindex={index + 2}
      aria-label={name}
      aria-sort={own && (own.descending ? "descending" : "ascending")}
      style={pixels({ left, width })}
      draggable={onMove !== undefined && !isRenaming}
      onDragStart={(event) => event.dataTransfer?.setData(DRAGGED, name)}
      onDragLeave={() => setSide(undefined)}
      {...{ onDragOver, onDrop, onContextMenu }}
    >
      <div class="grid-title">
        {isRenaming ? (
          <input
            aria-label={`New name for ${name}`}
            defaultValue={name}
            ref={(input) => void (input !== document.activeElement && input?.select())}
            onBlur={() => setRenaming(false)}
            onKeyDown={onKeyDown}
          />
        ) : (
          <button
            type="button"
            class="grid-name"
            tabIndex={-1}
            title={`${name}${onSort ? "\nClick to sort" : ""}${onRename ? ", double-click to rename, drag to move" : ""}`}
            {...{ onClick, onDblClick }}
          >
            <span>{name}</span>
            {own && <Icon name={own.descending ? "down" : "up"} />}
          </button>
        )}
        {onMenu && (
          <IconButton
            name="menu"
            label={`Menu of ${name}`}
            tabIndex={-1}
            onClick={(event) => onMenu(column, event.currentTarget)}
          />
        )}
      </div>
      {details?.(column) ?? <div class="grid-type">{type}</div>}
      <div class="grid-resize" onPointerDown={resize} />
    </div>
  );
}
