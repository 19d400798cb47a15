import type { JSX, TargetedPointerEvent } from "preact";
import { useEffect, useState } from "preact/hooks";
import { count } from "../format";
import type { Bin, Condition } from "../types";

export function Histogram({
  bins,
  range,
  onRange,
}: {
  bins: Bin[];
  range?: Condition;
  onRange(from: string, to: string): void;
}): JSX.Element {
  const [drag, setDrag] = useState<[number, number]>();
  const bounds = range?.values?.map((value) => value ?? "") ?? [];
  const [from = "", to = ""] = range?.test === "at_most" ? ["", ...bounds] : bounds;
  const [typed, setTyped] = useState([from, to]);
  useEffect(() => setTyped((now) => now.with(0, from)), [from]);
  useEffect(() => setTyped((now) => now.with(1, to)), [to]);
  const filled = bins.filter((bin) => bin.least !== null);
  const [least, most] = [filled[0]?.least ?? "", filled.at(-1)?.most ?? ""];
  const binAt = ({ clientX, currentTarget }: TargetedPointerEvent<HTMLElement>): number => {
    const box = currentTarget.getBoundingClientRect();
    return Math.max(0, Math.min(bins.length - 1, Math.floor(((clientX - box.left) / box.width) * bins.length)));
  };
  const start = (event: TargetedPointerEvent<HTMLElement>): void => {
    event.currentTarget.setPointerCapture(event.pointerId);
    setDrag([binAt(event), binAt(event)]);
  };
  const finish = (): void => {
    const inside = drag ? bins.slice(Math.min(...drag), Math.max(...drag) + 1).filter((bin) => bin.least !== null) : [];
    setDrag(undefined);
    if (inside.length > 0) onRange(inside[0]?.least ?? "", inside.at(-1)?.most ?? "");
  };
  const peak = Math.max(1, ...bins.map((bin) => bin.count));
  const isPicked = (bin: Bin, index: number): boolean =>
    drag ? index >= Math.min(...drag) && index <= Math.max(...drag) : !range || bin.picked > 0;
  const commit = (): void => onRange(typed[0] ?? "", typed[1] ?? "");
  return (
    <>
      <div
        class="histogram"
        role="img"
        aria-label="Histogram. Drag over it to filter, or type a range below."
        onPointerDown={start}
        onPointerMove={(event) => drag && setDrag([drag[0], binAt(event)])}
        onPointerUp={finish}
      >
        {bins.map((bin, index) => (
          <span
            key={index}
            class={isPicked(bin, index) ? "picked" : undefined}
            title={`${bin.label}: ${count(bin.count)}`}
          >
            <i style={{ height: bin.count === 0 ? 0 : `${Math.max(3, (100 * bin.count) / peak)}%` }} />
          </span>
        ))}
      </div>
      <div class={least.length > 12 ? "range long" : "range"}>
        {["From", "To"].map((label, end) => (
          <input
            key={label}
            aria-label={label}
            placeholder={end ? most : least}
            value={typed[end]}
            onInput={(event) => setTyped(typed.with(end, event.currentTarget.value))}
            onChange={commit}
          />
        ))}
      </div>
    </>
  );
}
