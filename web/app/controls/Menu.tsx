import { signal } from "@preact/signals";
import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Icon } from "./Icon";

export interface Item {
  label: string;
  section?: string;
  hint?: string;
  keys?: string;
  run(): unknown;
}

const open = signal<{ label: string; items: Item[]; box: DOMRect; opener: Element | null } | undefined>(undefined);

export function openMenu(label: string, items: Item[], anchor: Element): void {
  open.value = { label, items, box: anchor.getBoundingClientRect(), opener: document.activeElement };
}

export function MenuButton({
  label,
  items,
  children,
}: {
  label: string;
  items(): Item[];
  children?: ComponentChildren;
}): JSX.Element {
  return (
    <button
      type="button"
      aria-haspopup="menu"
      aria-label={label}
      onClick={(event) => openMenu(label, items(), event.currentTarget)}
    >
      {children ?? label}
      <Icon name="menu" />
    </button>
  );
}

/** The one menu that is open. */
export function Menu(): JSX.Element | null {
  const ref = useRef<HTMLDivElement>(null);
  const menu = open.value;
  useLayoutEffect(() => {
    const element = ref.current;
    if (!menu || !element) return;
    element.style.left = `${Math.max(4, Math.min(menu.box.left, innerWidth - element.offsetWidth - 4))}px`;
    element.style.top = `${Math.max(4, Math.min(menu.box.bottom + 2, innerHeight - element.offsetHeight - 4))}px`;
    element.querySelector("button")?.focus();
  }, [menu]);
  if (!menu) return null;

  const close = (): void => {
    open.value = undefined;
    if (menu.opener instanceof HTMLElement) menu.opener.focus();
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const buttons = [...(ref.current?.querySelectorAll("button") ?? [])];
    const at = buttons.indexOf(document.activeElement as HTMLButtonElement);
    const fromNext = [...buttons.slice(at + 1), ...buttons.slice(0, at + 1)];
    const moves: Record<string, HTMLElement | undefined> = {
      ArrowDown: fromNext[0],
      ArrowUp: fromNext.at(-2),
      Home: buttons[0],
      End: buttons.at(-1),
    };
    const typed = fromNext.find(
      (button) => event.key.length === 1 && button.textContent?.toLowerCase().startsWith(event.key.toLowerCase()),
    );
    if (event.key === "Enter" || event.key === " ") return;
    if (event.key === "Escape" || event.key === "Tab") close();
    else (moves[event.key] ?? typed)?.focus();
    event.preventDefault();
    event.stopPropagation();
  };
  const sections = [...new Set(menu.items.map((item) => item.section))];
  return (
    <div class="menu-layer" onPointerDown={(event) => event.target === event.currentTarget && close()}>
      <div
        ref={ref}
        class={menu.items.length > 16 ? "menu long" : "menu"}
        role="menu"
        tabIndex={0}
        aria-label={menu.label}
        onKeyDown={onKeyDown}
      >
        {sections.map((section) => (
          <fieldset key={section} aria-label={section}>
            {section && (
              <div class="menu-section" aria-hidden="true">
                {section}
              </div>
            )}
            {menu.items
              .filter((item) => item.section === section)
              .map((item) => (
                <button
                  key={item.label}
                  type="button"
                  role="menuitem"
                  title={item.hint}
                  onClick={() => {
                    close();
                    item.run();
                  }}
                >
                  {item.label}
                  {item.keys && (
                    <small aria-hidden="true" class="keys">
                      {item.keys}
                    </small>
                  )}
                </button>
              ))}
          </fieldset>
        ))}
      </div>
    </div>
  );
}
