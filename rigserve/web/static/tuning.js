// Frequency, band, mode, passband, the VFOs and split.

import { dialView } from "./dial.js";
import { buttonRow, optionList, repeatWhileHeld, setText } from "./dom.js";
import * as format from "./format.js";

const STEPS = [10, 100, 1e3, 5e3, 1e4, 1e5, 1e6];

const ascending = (numbers) => [...new Set(numbers)].sort((a, b) => a - b);
const labelled = (values, label = String) => values.map((value) => [value, label(value)]);

export function tuningView(parts, writes, complain) {
  let radio, uptime, usable;
  let step = 1000;
  let onOther = false; // whether the tuning controls act on the second line of the display

  const shown = (key, reading) => writes.shown(key, reading, uptime);
  const frequencyOf = (vfo) => shown(`tune ${vfo}`, radio.vfos?.[vfo]?.frequency ?? null);
  const tunable = (vfo) => radio.features.tunable_vfos.includes(vfo);
  const tuned = () => (onOther ? otherVfo() : radio.vfo);
  const tune = (frequency, vfo = tuned()) => writes.send("tune", { frequency, vfo }, `tune ${vfo}`, frequency);
  const covered = (hertz) => radio.features.ranges.some(([low, high]) => low <= hertz && hertz <= high);

  function otherVfo() {
    const other = radio.split ? radio.tx_vfo : { A: "B", B: "A" }[radio.vfo];
    return other !== radio.vfo && radio.vfos?.[other] ? other : null;
  }

  function turn(count) {
    const from = frequencyOf(tuned());
    // While one of these is under way, the frequency on the display is about to be replaced.
    if (from === null || ["band", "vfo", "copy"].some((key) => shown(key, null))) return;
    const to = from + count * step;
    if (to > 0 && (covered(to) || !covered(from))) tune(to);
    else complain(`The radio does not tune to ${to > 0 ? `${format.frequency(to)} MHz` : "there"}.`);
  }

  const dial = (root, other) =>
    dialView(root, {
      turn,
      choose(worth = step) {
        [onOther, step] = [other, worth];
        draw();
      },
    });
  const showMain = dial(parts.frequency, false);
  const showOther = dial(parts["other-frequency"], true);
  const showSteps = optionList(parts.step);
  const showWidths = optionList(parts.widths);
  const showBands = buttonRow(parts.bands, (band) => writes.send("band", { band }, "band", band));
  const showModes = buttonRow(parts.modes, (mode) => writes.send("mode", { mode }, "mode", mode));
  const showVfos = buttonRow(parts.vfos, (vfo) => {
    onOther = false;
    writes.send("vfo", { vfo }, "vfo", vfo);
  });

  repeatWhileHeld(parts.down, () => turn(-1));
  repeatWhileHeld(parts.up, () => turn(1));
  parts.step.onchange = () => {
    step = Number(parts.step.value);
    draw();
  };
  parts.widths.onchange = () => {
    const passband = Number(parts.widths.value);
    writes.send("passband", { passband }, "passband", passband);
  };
  parts["set-split"].onclick = () => {
    const on = !shown("split", radio.split);
    writes.send("split", { on }, "split", on);
  };
  parts.copy.onclick = () => writes.send("copy", {});
  parts.entry.onsubmit = async (event) => {
    event.preventDefault();
    const typed = parts.typed.value;
    const frequency = format.parseFrequency(typed, radio.features.ranges);
    if (!frequency) complain(`“${typed}” is not a frequency. Try 14.074 or 14074.`);
    else if ((await tune(frequency)) && parts.typed.value === typed) parts.typed.value = "";
  };

  function drawDisplay(other) {
    const dialOf = (show, root, vfo, chosen) => {
      const hertz = frequencyOf(vfo);
      const enabled = usable && tunable(vfo) && hertz !== null;
      const label = vfo ? `${format.vfo(vfo)} frequency` : "Frequency";
      show(label, hertz, { step, finest: radio.features.step, enabled, chosen });
      root.classList.toggle("unconfirmed", hertz !== (radio.vfos?.[vfo]?.frequency ?? null));
    };
    dialOf(showMain, parts.frequency, radio.vfo, !onOther);
    dialOf(showOther, parts["other-frequency"], other, onOther);
    setText(parts.vfo, radio.vfo ? format.vfo(radio.vfo) : "");
    setText(parts.mode, radio.mode ?? "");
    setText(parts.passband, radio.passband ? format.width(radio.passband) : "");
    parts.other.classList.toggle("absent", !other);
    parts.other.classList.toggle("split", Boolean(radio.split));
    parts.other.hidden = radio.features.tunable_vfos.length < 2;
    setText(parts["other-vfo"], other ? format.vfo(other) : "");
    setText(parts["other-mode"], radio.vfos?.[other]?.mode ?? "");
    // A split memory channel has no VFO to show its transmit frequency.
    const where = other ? "" : ` ${format.frequency(radio.tx_frequency)}`;
    setText(parts.split, radio.split ? `Split · TX${where}` : "");
  }

  function draw() {
    const { features } = radio;
    const other = otherVfo();
    onOther &&= tunable(other);
    if (step % features.step) step = features.step;
    drawDisplay(other);

    const steps = ascending([features.step, step, ...STEPS.filter((each) => each % features.step === 0)]);
    showSteps(labelled(steps, format.width), step);
    setText(parts["tune-what"], onOther ? `Tune ${format.vfo(other)}` : "Tune");
    showBands(labelled(features.bands, (band) => band.replace(/c?m$/, " $&")), shown("band", radio.band));
    showModes(labelled(features.modes), shown("mode", radio.mode));
    const width = shown("passband", radio.passband);
    showWidths(labelled(ascending([...features.passbands, width].filter(Boolean)), format.width), width ?? "");
    const vfos = features.vfos.length > 1 ? features.vfos : [];
    showVfos(labelled(vfos, (vfo) => (vfo === "MEM" ? "Mem" : vfo)), shown("vfo", radio.vfo));
    parts["set-split"].setAttribute("aria-pressed", Boolean(shown("split", radio.split)));
    setText(parts.copy, radio.vfo === "B" ? "B → A" : "A → B");
    parts.copy.disabled = !["A", "B"].includes(radio.vfo);

    parts["set-split"].hidden = !features.split;
    parts.copy.hidden = !(tunable("A") && tunable("B"));
    const offered = {
      tuning: features.tune,
      "band-set": features.bands.length > 1,
      "mode-set": features.modes.length > 1,
      "width-set": features.passbands.length > 0,
      "vfo-set": vfos.length > 0 || features.split,
    };
    for (const [name, there] of Object.entries(offered)) {
      parts[name].hidden = !there;
      parts[name].disabled = !usable;
    }
  }

  return (...latest) => {
    [radio, uptime, usable] = latest;
    draw();
  };
}
