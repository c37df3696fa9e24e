// The S-meter and its history.

import { setText } from "./dom.js";
import * as format from "./format.js";

const HISTORY = 60; // seconds
const GAP = 2.5; // seconds without a reading that break the line
const [WIDTH, HEIGHT] = [600, 100];

// As on a radio's face: S0 to S9 takes the first 60 %, and 60 dB over it the rest.
function deflection(decibels) {
  const part = 0.6 + (decibels < 0 ? (0.6 * decibels) / 54 : (0.4 * decibels) / 60);
  return Math.min(1, Math.max(0, part));
}

export function meterView(parts) {
  let history = [];

  function draw(now) {
    const runs = [];
    let last = -Infinity;
    for (const [time, decibels] of history) {
      if (decibels !== null) {
        if (time - last > GAP) runs.push([]);
        const [x, y] = [WIDTH * (1 - (now - time) / HISTORY), HEIGHT * (1 - deflection(decibels))];
        runs.at(-1).push([x.toFixed(1), y.toFixed(1)]);
      }
      last = decibels === null ? -Infinity : time;
    }
    const line = (run) => `M${run.join("L")}`;
    const area = (run) => `${line(run)}V${HEIGHT}H${run[0][0]}Z`;
    parts.line.setAttribute("d", runs.map(line).join(""));
    parts.area.setAttribute("d", runs.map(area).join(""));
  }

  return (decibels) => {
    const now = performance.now() / 1000;
    history = [...history.filter(([time]) => now - time <= HISTORY), [now, decibels]];
    draw(now);
    const reading = decibels ?? -54;
    setText(parts.strength, format.strength(decibels));
    parts.fill.style.clipPath = `inset(0 ${100 * (1 - deflection(reading))}% 0 0)`;
    parts.bar.setAttribute("aria-valuenow", Math.min(60, Math.max(-54, reading)));
    parts.bar.setAttribute("aria-valuetext", decibels === null ? "no reading" : format.strength(decibels));
  };
}
