// The meters: signal strength and its history on receive; power, SWR and ALC on the air.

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

const HIGH_SWR = 2.5;

// Each gives its words, its deflection from 0 to 1, and whether to warn.
const OUTPUT = {
  power: (share, { watts }) => [watts === null ? format.percent(share) : `${Math.round(watts)} W`, share],
  // By the share of the wave that is reflected, as on a real meter: 3 is at half scale.
  swr: (ratio) => [format.swr(ratio), (ratio - 1) / (ratio + 1), ratio >= HIGH_SWR],
  alc: (share) => [format.percent(share), share],
};

// Power and SWR in a few words, for where the meters are out of sight.
export function outputInWords(output) {
  const words = (name) => output[name] !== null && OUTPUT[name](output[name], output)[0];
  return [words("power"), words("swr") && `SWR ${words("swr")}`].filter(Boolean);
}

export function showOutput(parts, output, available) {
  for (const [name, read] of Object.entries(OUTPUT)) {
    const row = parts[name];
    const known = output[name] !== null;
    const [words, part, warn] = known ? read(output[name], output) : [format.UNKNOWN, 0];
    const share = Math.min(1, Math.max(0, part));
    row.hidden = !available.includes(name);
    row.classList.toggle("high", Boolean(warn));
    row.setAttribute("aria-valuenow", Math.round(100 * share));
    row.setAttribute("aria-valuetext", known ? words : "no reading");
    row.querySelector(".track div").style.clipPath = `inset(0 ${100 * (1 - share)}% 0 0)`;
    setText(row.querySelector("strong"), words);
  }
}
