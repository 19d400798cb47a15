import type { JSX } from "preact";
import { familyOf } from "../controls/columns";
import { Icon, IconButton } from "../controls/Icon";
import { openMenu } from "../controls/Menu";
import { count, pixels } from "../format";
import { sourceItems } from "../shell/commands";
import { show } from "../shell/steps";
import { draft, shown } from "../state/steps";
import { showTable, tab, table } from "../state/ui";
import { work } from "../state/work";
import { LinksDialog, linksOf } from "./LinksDialog";

export function Tables(): JSX.Element {
  const tables = shown.value.info?.tables ?? [];
  const { recipe, opened } = work.value;
  const choose = (name: string): void => {
    draft.value = undefined;
    showTable(name);
    if (tab.value === "problems" || tab.value === "sql") tab.value = "data";
  };
  return (
    <>
      <div class="panel-head">
        <h2>Tables</h2>
        {tables.some((own) => linksOf(own).length > 0) && (
          <button type="button" class="quiet" onClick={show(<LinksDialog tables={tables} />)}>
            Diagram
          </button>
        )}
      </div>
      <ul class="tree">
        {tables.map((own) => {
          const depth = own.parent ? familyOf(tables, own).length - 1 : 0;
          const prefix = own.parent && own.name.startsWith(`${own.parent.table}_`) ? `${own.parent.table}_` : "";
          return (
            <li key={own.name}>
              <button
                type="button"
                title={own.name}
                aria-current={own.name === table.value?.name}
                style={pixels({ paddingLeft: 10 + 14 * depth })}
                onClick={() => choose(own.name)}
              >
                <Icon name={own.parent ? "child" : "table"} />
                <span>
                  <span class="unseen">{prefix}</span>
                  {own.name.slice(prefix.length)}
                </span>
                <small>{shown.value.isGlimpse ? "…" : count(own.rows)}</small>
              </button>
            </li>
          );
        })}
      </ul>
      <div class="panel-head">
        <h2>Files</h2>
      </div>
      <ul class="files">
        {recipe.sources.map(({ files }, index) => (
          <li key={index}>
            <span title={files.slice(0, 20).join("\n")}>
              {files[0]}
              {files.length > 1 && ` +${count(files.length - 1)}`}
            </span>
            {!opened[index]?.files.length && <small class="warning">not open</small>}
            <IconButton
              name="more"
              label={`Menu of ${files[0]}`}
              onClick={(event) => openMenu(`Menu of ${files[0]}`, sourceItems(index), event.currentTarget)}
            />
          </li>
        ))}
      </ul>
    </>
  );
}
