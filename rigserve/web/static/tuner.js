// The tuning controls.

import { parseFrequency } from "./format.js";

const CATCH_UP = 500; // ms for a confirmed frequency to come round in the pushed state

// One request is in flight at a time. Taps made meanwhile add up, and go together.
export function tuner(parts, command, complain) {
  let radio = null;
  let wanted = null;
  let busy = false;
  let confirmedAt = -Infinity;

  async function tune(frequency) {
    wanted = frequency;
    if (busy) return true;
    busy = true;
    let [sent, done] = [null, true];
    while (done && sent !== wanted) {
      sent = wanted;
      done = await command("tune", { frequency: sent });
    }
    busy = false;
    confirmedAt = done ? performance.now() : -Infinity;
    return done;
  }

  function step(sign) {
    const from = busy || performance.now() - confirmedAt < CATCH_UP ? wanted : radio.frequency;
    if (from !== null) tune(from + sign * Number(parts.step.value));
  }

  parts.down.onclick = () => step(-1);
  parts.up.onclick = () => step(1);
  parts.entry.onsubmit = async (event) => {
    event.preventDefault();
    const typed = parts.typed.value;
    const frequency = parseFrequency(typed, radio.features.ranges);
    if (!frequency) complain(`“${typed}” is not a frequency. Try 14.074 or 14074.`);
    else if ((await tune(frequency)) && parts.typed.value === typed) parts.typed.value = "";
  };

  return (latest) => (radio = latest);
}
