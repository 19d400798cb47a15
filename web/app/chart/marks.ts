// Each kind of chart, in Observable Plot's terms.

import * as Plot from "@observablehq/plot";
import type { ChartData, Point } from "../types";

const LABEL_LETTERS = 26;
const ACCENT = "#1a8f8f";

function short(text: string): string {
  return text.length > LABEL_LETTERS ? `${text.slice(0, LABEL_LETTERS - 1)}…` : text;
}

/** In pixels, in the font that Plot uses. */
export function widthOf(text: string): number {
  const pen = new OffscreenCanvas(1, 1).getContext("2d");
  if (pen) pen.font = "12px system-ui, sans-serif";
  return pen?.measureText(text).width ?? 8 * text.length;
}

function number(value: number): string {
  return value.toLocaleString("en-US", {
    maximumFractionDigits: Math.abs(value) >= 1000 ? 0 : undefined,
    maximumSignificantDigits: Math.abs(value) < 1 ? 3 : undefined,
  });
}

function tick(value: number): string {
  return Math.abs(value) >= 10_000
    ? value.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 4 })
    : String(value);
}

export function optionsFor(data: ChartData, width: number, height: number): Plot.PlotOptions {
  const { points, kind } = data;
  const distinct = (of: (point: Point) => string | null): string[] => [
    ...new Set(points.flatMap((point) => of(point) ?? [])),
  ];
  const [labels, series] = [distinct((point) => point.label), distinct((point) => point.series)];
  const room = (texts: string[]): number => 16 + Math.max(20, ...texts.map((text) => widthOf(short(text))));
  const colour = series.length > 0 ? "series" : ACCENT;
  const place = (value: number | null): number | Date | null =>
    data.is_time && value !== null ? new Date(value) : value;
  const x = (point: Point): unknown => (labels.length > 0 ? point.label : place(point.x));
  const said = (point: Point): string =>
    point.label ??
    (data.is_time ? new Date(point.x ?? 0).toISOString().replace(/T00:00:00\.000Z|\.000Z/, "") : number(point.x ?? 0));
  const title = (point: Point): string =>
    [
      `${data.x}: ${said(point)}`,
      point.series && `${data.series ?? "series"}: ${point.series}`,
      `${data.y ?? "rows"}: ${number(point.y)}`,
    ]
      .filter(Boolean)
      .join("\n");
  const tips = { title, tip: true };
  const across: Plot.ScaleOptions =
    labels.length > 0
      ? {
          label: data.x,
          domain: labels,
          ticks: labels.filter((_, index) => index % Math.ceil((labels.length * room(labels)) / width) === 0),
          tickFormat: short,
        }
      : {
          label: data.x,
          tickFormat: data.is_time ? undefined : tick,
          ticks: Math.min(
            width / 90,
            points.every((point) => Number.isInteger(point.x)) ? new Set(points.map((point) => point.x)).size : 99,
          ),
        };
  across.labelOffset = 38;
  const up = { label: data.y ?? "rows", grid: true, tickFormat: tick };
  const base = {
    width,
    height,
    marginLeft: 56,
    marginBottom: 46,
    marginRight: 28,
    marginTop: 28,
    color: series.length > 0 ? { domain: series } : undefined,
  };
  switch (kind) {
    case "bar": {
      // Bars of one label stand side by side. Stacked, averages and the like would add up to nonsense.
      const bars = labels.flatMap((label) => points.filter((point) => point.label === label));
      const gaps = series.length > 0 ? 1 : 0;
      const y = (point: Point, place: number): number => place + gaps * labels.indexOf(point.label ?? "");
      const firsts = new Map(bars.map((bar, place) => [bar.label, y(bar, place)] as const).reverse());
      const names = new Map([...firsts].map(([label, slot]) => [slot, short(label ?? "")]));
      const named = (slot: number): string => names.get(slot) ?? "";
      const slots = [...Array(Math.max(0, bars.length + gaps * (labels.length - 1))).keys()];
      const values = Plot.text(bars, {
        y,
        x: (point) => Math.max(0, point.y),
        text: (point) => number(point.y),
        dx: 4,
        textAnchor: "start",
      });
      return {
        ...base,
        height: 76 + slots.length * (series.length > 0 ? 16 : 24),
        marginLeft: room(labels),
        marginRight: room(points.map((point) => number(point.y))),
        x: { ...up, ticks: width / 140, labelOffset: 38 },
        y: { type: "band", label: null, domain: slots, tickFormat: named, tickSize: 0 },
        marks: [Plot.barX(bars, { y, x: "y", fill: colour, ...tips }), Plot.ruleX([0]), values],
      };
    }
    case "line":
      return {
        ...base,
        x: { ...across, ...(labels.length > 0 ? { type: "point" } : {}) },
        y: up,
        marks: [
          Plot.lineY(points, { x, y: "y", stroke: colour, marker: points.length < 60 ? "circle" : undefined, ...tips }),
          Plot.ruleY([0]),
        ],
      };
    case "scatter": {
      const opacity = (point: Point): number => Math.min(1, 0.35 + Math.log10(point.rows) / 4);
      return {
        ...base,
        x: across,
        y: up,
        marks: [Plot.dot(points, { x, y: "y", r: 3, fill: colour, fillOpacity: opacity, ...tips })],
        opacity: { type: "identity" },
      };
    }
    case "histogram":
      return {
        ...base,
        x: { ...across, ticks: width / 90 },
        y: up,
        marks: [
          Plot.rectY(points, { x1: x, x2: (point) => place(point.end), y: "y", fill: ACCENT, inset: 0.5, ...tips }),
          Plot.ruleY([0]),
        ],
      };
    case "heat_map": {
      const most = Math.max(...points.map((point) => point.y));
      const isRoomy = (width - room(labels)) / series.length > 48;
      const values = isRoomy
        ? [
            Plot.text(points, {
              x: "series",
              y: "label",
              text: (point) => tick(Number(point.y.toPrecision(4))),
              fill: (point) => (point.y > most * 0.55 ? "#fff" : "#111"),
            }),
          ]
        : [];
      const marks = [Plot.cell(points, { x: "series", y: "label", fill: "y", inset: 0.5, ...tips }), ...values];
      const top = 24 + room(series) * 0.6;
      const every = Math.ceil((series.length * 22) / Math.max(22, width - room(labels) - top));
      return {
        width,
        height: top + 20 + labels.length * 24,
        marginLeft: room(labels),
        marginTop: top,
        marginRight: top,
        x: {
          axis: "top",
          label: null,
          domain: series,
          ticks: series.filter((_, index) => index % every === 0),
          tickRotate: -35,
          tickFormat: short,
        },
        y: { label: null, domain: labels, tickFormat: short },
        color: { scheme: "gnbu", zero: true },
        marks,
      };
    }
  }
}
