// The small picture of a column in its header.

import type { ComponentChildren, JSX } from "preact";
import { percent } from "../format";
import type { GridColumn } from "../state/layout";
import { openFacet } from "../state/ui";
import { useAnswer } from "../state/useAnswer";
import type { Sketch, TableInfo } from "../types";

function Bars({ counts }: { counts: number[] }): JSX.Element {
  const most = Math.max(1, ...counts);
  return (
    <>
      {counts.map((own, index) => (
        <i key={index} style={{ height: own === 0 ? 0 : `${Math.max(6, (100 * own) / most)}%` }} />
      ))}
    </>
  );
}

function Opener({ name, open, children }: { name: string; open(): void; children: ComponentChildren }): JSX.Element {
  return (
    <button type="button" class="grid-profile" tabIndex={-1} title="Profile and filter" onClick={open}>
      <span class="unseen">Profile of {name}:</span>
      {children}
    </button>
  );
}

/** By the id of a column's values, so that scrolling back to a column asks nothing again. */
const sketches = new Map<number, Sketch>();

export function HeaderProfile({ own, column }: { own: TableInfo; column: GridColumn }): JSX.Element {
  const { relative, name, type } = column;
  if (!relative) return <Sketched own={own} column={column} />;
  const facet = { column: relative.column ?? "", child: relative.table };
  if (relative.link || !relative.column) return <div class="grid-type">{type}</div>;
  return (
    <Opener name={name} open={() => openFacet(facet)}>
      <span class="grid-type">{type}</span>
      <span class="bars words good">filter by {relative.column}</span>
    </Opener>
  );
}

function Sketched({ own, column }: { own: TableInfo; column: GridColumn }): JSX.Element {
  const answer = useAnswer("sketch", sketches.has(column.id) ? undefined : { at: own.at, column: column.name }, {
    delay: 150,
  });
  if (answer.value && !answer.isPending) sketches.set(column.id, answer.value);
  const sketch = sketches.get(column.id);
  return (
    <Opener name={column.name} open={() => openFacet({ column: column.name })}>
      <span class="grid-type">
        {column.type}
        {sketch && sketch.gaps > 0 && <span class="warning">{percent(sketch.gaps, own.rows)} gaps</span>}
      </span>
      {sketch?.all_differ ? (
        <span class="bars words muted">all differ</span>
      ) : (
        <span class={sketch?.is_ranked ? "bars ranked" : "bars"}>{sketch && <Bars counts={sketch.bars} />}</span>
      )}
    </Opener>
  );
}
