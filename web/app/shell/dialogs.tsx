// The palette, the list of shortcuts, and the box for pasted text.

import type { JSX, TargetedEvent } from "preact";
import { useState } from "preact/hooks";
import { closeDialog, Dialog } from "../controls/Dialog";
import type { Item } from "../controls/Menu";
import { allItems } from "./commands";
import { openText } from "./intake";

export function PaletteDialog(): JSX.Element {
  const [search, setSearch] = useState("");
  const [chosen, setChosen] = useState(0);
  const words = search.toLowerCase().split(" ");
  const matches = (text: string): boolean => words.every((word) => text.toLowerCase().includes(word));
  const all = allItems().filter(({ label, section = "" }) => matches(`${label} ${section}`));
  const rank = ({ label }: Item): number => Number(matches(label)) + Number(label === search);
  const items = all.toSorted((a, b) => rank(b) - rank(a)).slice(0, 80);
  const run = (item: Item | undefined): void => {
    if (item) closeDialog();
    // The dialog gives the focus back first, so that the command can move it.
    requestAnimationFrame(() => item?.run());
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowDown: 1, ArrowUp: items.length - 1 }[event.key];
    if (step !== undefined) setChosen((chosen + step) % Math.max(1, items.length));
    else if (event.key === "Enter") run(items[chosen]);
    else return;
    event.preventDefault();
  };
  const onInput = (event: TargetedEvent<HTMLInputElement>): void => {
    setSearch(event.currentTarget.value);
    setChosen(0);
  };
  return (
    <Dialog title="Commands">
      <input
        role="combobox"
        aria-label="Find a command"
        aria-expanded
        aria-controls="commands"
        aria-activedescendant={items[chosen] && `command-${chosen}`}
        placeholder="Type to find a command or a column…"
        value={search}
        {...{ onInput, onKeyDown }}
      />
      <div id="commands" class="palette" role="listbox" tabIndex={0} aria-label="Commands" onKeyDown={onKeyDown}>
        {items.map((item, index) => (
          <button
            type="button"
            key={`${item.section} ${item.label}`}
            id={`command-${index}`}
            role="option"
            tabIndex={-1}
            aria-selected={index === chosen}
            ref={(element) => void (index === chosen && element?.scrollIntoView({ block: "nearest" }))}
            onClick={() => run(item)}
          >
            {item.label}
            <small>{item.section}</small>
            {item.keys && <kbd>{item.keys}</kbd>}
          </button>
        ))}
      </div>
      {items.length === 0 && <p class="muted">No command has those words. Try fewer.</p>}
    </Dialog>
  );
}

const OTHER_KEYS = [
  ["Arrows, Page Up, Page Down, Home, End", "Move in the grid; with Shift, select; with Ctrl, go to the edge"],
  ["Enter", "Show the whole cell, or its child rows"],
  ["F2, double click", "Edit the cell"],
  ["M", "Open the column's menu"],
  ["S", "Sort by the column"],
  ["+ and -", "Make the column wider or narrower"],
  ["Ctrl+A, Ctrl+C", "Select all cells, copy the selection"],
  ["Ctrl+V", "Open pasted text as a table"],
  ["Ctrl+Enter", "Run the query, or apply the step"],
  ["Escape", "Close a menu or dialog, or cancel a step"],
];

export function ShortcutsDialog(): JSX.Element {
  const commands = allItems().flatMap(({ keys, label }) => (keys ? [[keys, label]] : []));
  return (
    <Dialog title="Keyboard shortcuts" extra={<span class="muted grow">On a Mac, ⌘ stands for Ctrl.</span>}>
      <dl class="facts">
        {[...commands, ...OTHER_KEYS].map(([keys, label]) => (
          <div key={keys}>
            <dt>
              <kbd>{keys}</kbd>
            </dt>
            <dd>{label}</dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}

export function PasteDialog(): JSX.Element {
  const [text, setText] = useState("");
  return (
    <Dialog title="Paste text" wide action={{ label: "Open", disabled: text.trim() === "", run: () => openText(text) }}>
      <textarea
        class="whole-cell"
        aria-label="Text to open"
        placeholder="Paste CSV, cells from a spreadsheet, or JSON here."
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
    </Dialog>
  );
}
