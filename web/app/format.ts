const whole = new Intl.NumberFormat("en-US");

export function count(number: number): string {
  return whole.format(number);
}

export function counted(number: number, noun: string): string {
  return `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
}

const ROUNDED = {
  large: new Intl.NumberFormat("en-US", { maximumFractionDigits: 2 }),
  small: new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 }),
};

/** A number's text with commas between its thousands, and every digit kept. */
export function grouped(text: string): string {
  return text.replace(/^-?\d+/, (digits) => digits.replace(/\B(?=(\d{3})+$)/g, ","));
}

/** Grouped, and with no more decimals than the eye takes in. */
export function forTheEye(text: string): string {
  const size = Math.abs(Number(text));
  if (!(size >= 1e-6 && size < 1e21)) return text;
  return /^-?\d+(\.\d\d)?$/.test(text)
    ? grouped(text)
    : ROUNDED[size < 1 ? "small" : "large"].format(text as `${number}`);
}

/** Never rounds a little to nothing, or nearly all to all. */
export function percent(part: number, total: number): string {
  const share = total === 0 ? 0 : (100 * part) / total;
  if (share > 0 && share < 1) return "<1%";
  return share > 99 && share < 100 ? ">99%" : `${Math.round(share)}%`;
}

export function separatorName(separator: string): string {
  const names: Record<string, string> = { ",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe", " ": "space" };
  return names[separator] ?? JSON.stringify(separator);
}

export function isNumeric(type: string): boolean {
  return type === "integer" || type === "float" || type === "decimal";
}

export function isMoment(type: string): boolean {
  return type === "date" || type === "timestamp";
}

/** A table's or column's name as SQL needs it. */
export function quoted(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`;
}

/** A style whose lengths are all in pixels. */
export function pixels(lengths: Record<string, number>): Record<string, string> {
  return Object.fromEntries(Object.entries(lengths).map(([name, length]) => [name, `${length}px`]));
}
