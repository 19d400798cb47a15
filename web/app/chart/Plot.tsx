// Draws a chart as one SVG, key included, and saves it.

import { plot } from "@observablehq/plot";
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { tellError } from "../state/activity";
import { save } from "../state/download";
import type { ChartData, Point } from "../types";
import { optionsFor, widthOf } from "./marks";

const SVG = "http://www.w3.org/2000/svg";

function draw(data: ChartData, width: number, height: number): ReturnType<typeof plot> {
  const svg = plot({
    ...optionsFor(data, width, height),
    style: { fontSize: "12px" },
    ariaLabel: `Chart of ${data.y ?? "rows"} by ${data.x}`,
  });
  svg.setAttribute("role", "img");
  // Plot labels its groups, which a picture's parts may not be.
  for (const group of svg.querySelectorAll("g[aria-label]")) group.setAttribute("role", "group");
  const colours = svg.scale("color");
  const domain = [...(colours?.domain ?? [])];
  const shades = (): number[] =>
    [0, 1, 2, 3, 4].map((step) => Number((domain[0] + (step * (domain.at(-1) - domain[0])) / 4).toPrecision(3)));
  const keys: (string | number)[] = colours?.type === "ordinal" ? domain : data.kind === "heat_map" ? shades() : [];
  let [left, top] = [8, Number(svg.getAttribute("height"))];
  for (const own of new Set(keys)) {
    const name = own.toLocaleString("en-US");
    const size = 30 + widthOf(name.slice(0, 30));
    [left, top] = left + size > width ? [8, top + 18] : [left, top];
    const text = svg.appendChild(document.createElementNS(SVG, "text"));
    const dot = text.appendChild(document.createElementNS(SVG, "tspan"));
    for (const [key, value] of Object.entries({ x: left, y: top + 12, "text-anchor": "start" }))
      text.setAttribute(key, String(value));
    dot.setAttribute("fill", colours?.apply(own));
    dot.textContent = "■ ";
    text.append(name.slice(0, 30));
    left += size;
    svg.setAttribute("height", String(top + 22));
    svg.setAttribute("viewBox", `0 0 ${width} ${top + 22}`);
  }
  return svg;
}

async function saveChart(data: ChartData, name: string, extension: "svg" | "png"): Promise<void> {
  const svg = draw(data, 900, 500);
  Object.assign(svg.style, { background: "#fff", color: "#111", maxWidth: "none" });
  // XML has no place for control characters, not even escaped.
  const text = new XMLSerializer().serializeToString(svg).replace(/[^\P{Cc}\t\n\r]/gu, "\ufffd");
  const file = new Blob([text], { type: "image/svg+xml" });
  if (extension === "svg") return save(file, `${name}_chart`, "svg");
  const image = Object.assign(new Image(), { src: URL.createObjectURL(file) });
  await image.decode();
  const canvas = new OffscreenCanvas(2 * image.width, 2 * image.height);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return save(await canvas.convertToBlob(), `${name}_chart`, "png");
}

export function Plot({ data, name, onRow }: { data: ChartData; name: string; onRow?(row: number): void }): JSX.Element {
  const ref = useRef<HTMLElement>(null);
  const [[width, height], setSize] = useState([0, 0]);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setSize([ref.current?.offsetWidth ?? 0, ref.current?.offsetHeight ?? 0]));
    if (ref.current) observer.observe(ref.current);
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => {
    if (!width) return;
    const svg = draw(data, width - 18, Math.max(220, (height ?? 0) - 50));
    svg.addEventListener("click", () => {
      const row = (svg.value as Point | null)?.row;
      if (typeof row === "number") onRow?.(row);
    });
    ref.current?.replaceChildren(svg);
  }, [data, width, height]);
  return (
    <>
      <section class="plot" ref={ref} aria-label="Chart" tabIndex={0} />
      <figcaption class="row">
        <span class="muted grow">{data.note}</span>
        {(["svg", "png"] as const).map((extension) => (
          <button key={extension} type="button" onClick={() => saveChart(data, name, extension).catch(tellError)}>
            Save {extension.toUpperCase()}
          </button>
        ))}
      </figcaption>
    </>
  );
}
