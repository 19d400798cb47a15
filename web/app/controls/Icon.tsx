import type { JSX, TargetedMouseEvent } from "preact";

const PATHS = {
  add: "M8 3v10M3 8h10",
  close: "M4 4l8 8M12 4l-8 8",
  down: "M8 3v10M4 9l4 4 4-4",
  up: "M8 13V3M4 7l4-4 4 4",
  edit: "M3 13l.7-3L11 2.7 13.3 5 6 12.3z",
  expand: "M9 3h4v4M7 13H3V9M13 3L9 7M3 13l4-4",
  menu: "M4 6l4 4 4-4",
  right: "M6 4l4 4-4 4",
  pin: "M5.5 2.5h5M6.5 2.5v4L4 10h8L9.5 6.5v-4M8 10v4",
  hide: "M1.5 8S4 3.5 8 3.5 14.5 8 14.5 8 12 12.5 8 12.5 1.5 8 1.5 8zM3 13.5l10-11",
  wrap: "M2 4h12M2 8h9.5a2 2 0 010 4H8M9.5 10.5L8 12l1.5 1.5M2 12h3",
  more: "M3.5 8h.1M8 8h.1M12.5 8h.1",
  open: "M2 4h4l1.5 1.5H14V13H2z",
  redo: "M10 3l3 3-3 3M13 6H6.5a3.5 3.5 0 000 7H9",
  undo: "M6 3L3 6l3 3M3 6h6.5a3.5 3.5 0 010 7H7",
  save: "M8 2v8M4.5 7L8 10.5 11.5 7M3 13.5h10",
  search: "M7 2.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9zM10.5 10.5L14 14",
  steps: "M6 4h8M6 8h8M6 12h8M2.5 4h.1M2.5 8h.1M2.5 12h.1",
  table: "M2 3h12v10H2zM2 6.5h12M6.5 3v10",
  child: "M4 2v7h9M10 6l3 3-3 3",
  warning: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
  check: "M3 8.5l3.5 3.5L13 4.5",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

interface IconButtonProps {
  name: IconName;
  label: string;
  disabled?: boolean;
  tabIndex?: number;
  "aria-pressed"?: boolean;
  onClick(event: TargetedMouseEvent<HTMLButtonElement>): void;
}

export function IconButton({ name, label, ...rest }: IconButtonProps): JSX.Element {
  return (
    <button type="button" class="icon-button" aria-label={label} title={label} {...rest}>
      <Icon name={name} />
    </button>
  );
}
