// The review of a match: each doubtful name, with a choice among its candidates.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { count, counted } from "../format";
import { tidied, type Values } from "../state/forms";
import { useAnswer } from "../state/useAnswer";
import type { Doubt, Step, TableInfo } from "../types";
import { type Choice, type Editing, Select } from "./inputs";

export type Chosen = [ours: string, theirs: string | null];

const PAGE = 15;
const NONE = "none";

interface MatchesProps extends Editing<Chosen[]> {
  step: Values;
  table?: TableInfo;
}

export function Matches({ label, value, step, table, onChange }: MatchesProps): JSX.Element {
  const [shown, setShown] = useState(PAGE);
  const question = table && step.other && step.on ? { at: table.at, step: tidied(undefined, step) as Step } : undefined;
  const { value: doubts, error, isPending } = useAnswer("doubts", question, { delay: 300 });
  const row = ({ text, rows, candidates, is_taken }: Doubt): JSX.Element => {
    const chosen = value.find(([ours]) => ours === text)?.[1];
    const taken = chosen === undefined && is_taken ? candidates[0]?.[0] : chosen;
    const offered = candidates.map(([name, score]): Choice => [`=${name}`, `${name} (${Math.round(score * 100)}%)`]);
    const choose = (choice = NONE): void =>
      onChange([...value.filter(([ours]) => ours !== text), [text, choice === NONE ? null : choice.slice(1)]]);
    return (
      <li key={text}>
        <span>
          {text} <small>{chosen === undefined ? counted(rows, "row") : "your choice"}</small>
        </span>
        <Select
          label={`Match for ${text}`}
          value={typeof taken === "string" ? `=${taken}` : NONE}
          choices={[...offered, [NONE, "No match"]]}
          onChange={choose}
        />
      </li>
    );
  };
  if (!doubts?.total) return <p class="muted">{isPending ? "Comparing the names…" : (error ?? "None")}</p>;
  return (
    <>
      <p class="muted">{counted(doubts.total, "name")}, the commonest first. Your choices are kept in the recipe.</p>
      <ul class="matches" aria-label={label}>
        {doubts.names.slice(0, shown).map(row)}
      </ul>
      {doubts.names.length > shown && (
        <button type="button" onClick={() => setShown(shown + PAGE)}>
          Show {count(Math.min(PAGE, doubts.names.length - shown))} more
        </button>
      )}
    </>
  );
}
