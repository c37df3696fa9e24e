// Numbers as operators write them.

export const UNKNOWN = "—";

const pad = (number, width) => String(number).padStart(width, "0");

export function frequency(hertz) {
  if (hertz === null) return "–.–––.–––";
  const [mega, kilo] = [Math.floor(hertz / 1e6), Math.floor(hertz / 1e3) % 1000];
  return `${mega}.${pad(kilo, 3)}.${pad(hertz % 1000, 3)}`;
}

// Hertz, or null. A bare number is MHz, unless the radio covers it only as kHz.
export function parseFrequency(text, ranges) {
  const typed = text.trim().toLowerCase().replaceAll(",", ".");
  if (/^\d+\.\d{3}\.\d{3}$/.test(typed)) return Number(typed.replaceAll(".", ""));
  const found = /^(\d+\.?\d*|\.\d+) *(mhz|m|khz|k|hz)?$/.exec(typed);
  if (!found) return null;
  const [h, k, m] = [1, 1e3, 1e6].map((unit) => Math.round(Number(found[1]) * unit));
  if (found[2]) return { h, k, m }[found[2][0]];
  const covered = (hertz) => ranges.some(([low, high]) => low <= hertz && hertz <= high);
  return covered(k) && !covered(m) ? k : m;
}

// A passband or a tuning step.
export function width(hertz) {
  return hertz < 1e3 ? `${hertz} Hz` : hertz < 1e6 ? `${hertz / 1e3} kHz` : `${hertz / 1e6} MHz`;
}

export const offset = (hertz) => `${hertz < 0 ? "−" : "+"}${Math.abs(hertz)} Hz`;

export const percent = (fraction) => `${Math.round(100 * fraction)} %`;

export const swr = (ratio) => (ratio < 9.95 ? ratio.toFixed(1) : "10+");

export const vfo = (name) => (name === "MEM" ? "Memory" : `VFO ${name}`);

export function strength(decibels) {
  if (decibels === null) return UNKNOWN;
  if (decibels >= 1) return `S9+${Math.round(decibels)}`;
  return `S${Math.max(0, Math.round(9 + decibels / 6))}`;
}

export const clock = (seconds) => `${Math.floor(seconds / 60)}:${pad(Math.floor(seconds % 60), 2)}`;

export function age(seconds) {
  for (const [size, unit] of [[86400, "d"], [3600, "h"], [60, "min"]]) {
    if (seconds >= size) return `${Math.floor(seconds / size)} ${unit}`;
  }
  return `${Math.floor(seconds)} s`;
}

export function latency(seconds) {
  return seconds === null ? UNKNOWN : `${(1000 * seconds).toFixed(seconds < 0.01 ? 1 : 0)} ms`;
}
