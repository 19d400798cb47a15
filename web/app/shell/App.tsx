import { Fragment, type JSX, type TargetedKeyboardEvent } from "preact";
import { Icon, IconButton } from "../controls/Icon";
import { Menu, MenuButton } from "../controls/Menu";
import { count, percent } from "../format";
import { Columns } from "../panels/Columns";
import { Facets } from "../panels/Facets";
import { StepEditor } from "../panels/StepEditor";
import { Steps } from "../panels/Steps";
import { Tables } from "../panels/Tables";
import { activities, dismiss, messages } from "../state/activity";
import { isSqlAwaited, sqlShare } from "../state/core";
import { draft } from "../state/steps";
import { dialog, drawer, facets, folded, type Side, TABS, type Tab, tab, table } from "../state/ui";
import { firstRows, future, info, past, redo, undo, work } from "../state/work";
import { ChecksView, useFailingRules } from "../views/ChecksView";
import { ProblemsView, problemCount } from "../views/ProblemsView";
import { SqlView } from "../views/SqlView";
import { SummaryView } from "../views/SummaryView";
import { FirstRows, TableView, Waiting } from "../views/TableView";
import { Welcome } from "../views/Welcome";
import { openItems, recipeItems, showExport } from "./commands";
import { PaletteDialog } from "./dialogs";
import { isDragging } from "./intake";
import { offline } from "./offline";

const VIEWS = { data: TableView, summarise: SummaryView, sql: SqlView, checks: ChecksView, problems: ProblemsView };

/** Whether a panel is on screen depends on the window's width too, so the page itself is asked. */
function toggle(side: Side): void {
  const isShown = Boolean(document.getElementById(side)?.offsetParent);
  const others = folded.value.filter((other) => other !== side);
  [folded.value, drawer.value] = isShown ? [[...others, side], undefined] : [others, side];
}

function TopBar({ hasWork }: { hasWork: boolean }): JSX.Element {
  const showPalette = (): void => {
    dialog.value = <PaletteDialog />;
  };
  return (
    <header class="top">
      <h1>
        <img src="./icon.svg" alt="" width="22" height="22" />
        <span>Unsnarl</span>
      </h1>
      <MenuButton label="Open" items={openItems} />
      <MenuButton label="Recipe" items={recipeItems} />
      {(hasWork || past.value.length + future.value.length > 0) && (
        <>
          <IconButton name="undo" label="Undo" disabled={past.value.length === 0} onClick={undo} />
          <IconButton name="redo" label="Redo" disabled={future.value.length === 0} onClick={redo} />
        </>
      )}
      <span class="grow" />
      <span class="muted status" role="status">
        {offline.value === "ready" && (
          <>
            <Icon name="check" /> Ready to work offline
          </>
        )}
        {sqlShare.value === "compiling" && "SQL is still being compiled"}
        {offline.value === "update" && "An update will start once you close every Unsnarl tab"}
      </span>
      <button type="button" class="quiet commands" aria-keyshortcuts="Control+K" onClick={showPalette}>
        <Icon name="search" />
        <span>Commands</span>
        <small aria-hidden="true" class="keys">
          Ctrl+K
        </small>
      </button>
      {table.value && (
        <button type="button" class="primary" onClick={showExport}>
          <Icon name="save" />
          <span>Export</span>
        </button>
      )}
    </header>
  );
}

function Tabs(): JSX.Element {
  const names = Object.keys(TABS) as Tab[];
  const badges: Partial<Record<Tab, number>> = { problems: problemCount(info.value), checks: useFailingRules() };
  const onKeyDown = (event: TargetedKeyboardEvent<HTMLElement>): void => {
    const next =
      (names.indexOf(tab.value) + ({ ArrowRight: 1, ArrowLeft: names.length - 1 }[event.key] ?? Number.NaN)) %
      names.length;
    tab.value = names[next] ?? tab.value;
    (event.currentTarget.children[next] as HTMLElement | undefined)?.focus();
  };
  const choose = (name: Tab) => (): void => {
    [tab.value, draft.value] = [name, undefined];
  };
  return (
    <div class="tabs">
      <IconButton name="table" label="Show or hide the tables" onClick={() => toggle("tables")} />
      <div role="tablist" aria-label="Views" onKeyDown={onKeyDown}>
        {names.map((name) => (
          <button
            key={name}
            type="button"
            role="tab"
            aria-selected={tab.value === name}
            tabIndex={tab.value === name ? 0 : -1}
            onClick={choose(name)}
          >
            {TABS[name]}
            {Boolean(badges[name]) && <span class="badge">{count(badges[name] ?? 0)}</span>}
          </button>
        ))}
      </div>
      <IconButton name="steps" label="Show or hide the steps" onClick={() => toggle("steps")} />
    </div>
  );
}

function Workspace(): JSX.Element {
  const View = table.value ? VIEWS[tab.value] : Waiting;
  const hasFacets = tab.value === "data" && facets.value?.table === table.value?.name && facets.value?.columns.length;
  const away = folded.value.filter((side) => side !== drawer.value && !(side === "steps" && draft.value));
  const looks = [
    "workspace",
    `drawer-${drawer.value ?? "none"}`,
    `view-${tab.value}`,
    ...away.map((side) => `no-${side}`),
  ];
  return (
    <div class={looks.join(" ")}>
      <nav id="tables" class="side left" aria-label="Tables">
        <Tables />
        {table.value && tab.value === "data" && <Columns key={table.value.name} own={table.value} />}
      </nav>
      <main>
        <Tabs />
        <div class="view" role="tabpanel" aria-label={TABS[tab.value]}>
          <View />
        </div>
      </main>
      <aside id="steps" class="side right" aria-label="Steps and profiles">
        {draft.value ? <StepEditor draft={draft.value} /> : hasFacets ? <Facets /> : <Steps />}
      </aside>
    </div>
  );
}

function SqlDownload(): JSX.Element | null {
  const share = sqlShare.value;
  if (!isSqlAwaited.value || share === 1) return null;
  return (
    <div class="toast busy" aria-live="off">
      <p>{share === "compiling" ? "Waiting for npm start to compile SQL" : `Downloading SQL: ${percent(share, 1)}`}</p>
      <progress aria-label="Download of SQL" {...(share === "compiling" ? {} : { value: share })} />
    </div>
  );
}

function Toasts(): JSX.Element {
  return (
    <section class="toasts" aria-label="Messages" aria-live="polite">
      {messages.value.map((message) => (
        <div key={message.text} class={`toast ${message.tone}`} role={message.tone === "error" ? "alert" : undefined}>
          <p>{message.text}</p>
          {message.action && (
            <button type="button" onClickCapture={() => dismiss(message)} onClick={message.action.run}>
              {message.action.label}
            </button>
          )}
          <IconButton name="close" label="Dismiss" onClick={() => dismiss(message)} />
        </div>
      ))}
      <SqlDownload />
      {activities.value.map((activity) => (
        <div key={activity} class="toast busy" aria-live="off">
          <p>{activity.label.value}</p>
          <progress
            aria-label="Progress"
            {...(activity.share.value === undefined ? {} : { value: activity.share.value })}
          />
          <button type="button" onClick={activity.cancel}>
            Cancel
          </button>
        </div>
      ))}
    </section>
  );
}

export function App(): JSX.Element {
  const hasWork = work.value.opened.length > 0;
  return (
    <>
      <TopBar hasWork={hasWork} />
      {firstRows.value ? <FirstRows preview={firstRows.value} /> : hasWork ? <Workspace /> : <Welcome />}
      {isDragging.value && <div class="drop-cover">Drop to open</div>}
      <Toasts />
      <Menu />
      <Fragment key={dialog.value}>{dialog.value}</Fragment>
    </>
  );
}
