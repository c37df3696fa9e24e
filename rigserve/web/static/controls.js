// The sections of knobs and switches. They are drawn from what rigserve says the radio has, and
// read only while they are open and in the window.

import { get } from "./api.js";
import { buttonRow, onScreen, repeatWhileHeld, setText, stamp, viewList } from "./dom.js";
import * as format from "./format.js";

const POLL_EVERY = 1000; // ms
const READING_LASTS = 10000;
const OFFSET_STEP = 20; // Hz; some radios do not move by less
const TITLES = { offsets: "RIT and XIT", receiver: "Receiver", transmitter: "Transmitter", cw: "CW", antenna: "Antenna socket" };

const clamp = (value, { min, max }) => Math.min(max, Math.max(min, value));

// Each is given its elements and a function that sets it, and gives a function that shows it.
const KINDS = {
  switch(parts, set) {
    parts.button.onclick = () => set(parts.button.getAttribute("aria-pressed") !== "true");
    return (control, on) => {
      parts.button.setAttribute("aria-pressed", Boolean(on));
      parts.button.disabled = control.only_off && on === false;
      const fixed = !control.settable || parts.button.disabled;
      setText(parts.state, on === null ? " ?" : fixed ? (on ? " is on" : " is off") : "");
    };
  },

  // The slider counts steps, so that the arrow keys move it by one of the radio's own.
  slider(parts, set) {
    return (control, value) => {
      const { min, max, step, unit } = control;
      const words = value === null ? format.UNKNOWN : unit ? `${Math.round(value)} ${unit}` : format.percent(value);
      parts.input.max = Math.round((max - min) / step);
      parts.input.value = value === null ? 0 : Math.round((value - min) / step);
      parts.input.disabled = value === null && !control.error;
      parts.input.oninput = () => set(clamp(Number((min + parts.input.value * step).toFixed(6)), control));
      parts.input.setAttribute("aria-label", control.label);
      parts.input.setAttribute("aria-valuetext", words);
      setText(parts.value, words);
    };
  },

  selector(parts, set) {
    const show = buttonRow(parts.choices, set);
    return (control, value) => {
      parts.root.setAttribute("aria-label", control.label);
      show(control.choices.map((choice) => [choice.value, choice.label]), value);
    };
  },

  offset(parts, set) {
    let move, typing;
    repeatWhileHeld(parts.down, () => move(-OFFSET_STEP));
    repeatWhileHeld(parts.up, () => move(OFFSET_STEP));
    parts.clear.onclick = () => set(0);
    parts.input.oninput = () => (typing = true);
    parts.input.onblur = () => (typing = false);
    parts.input.onchange = () => {
      typing = false;
      if (parts.input.value !== "") set(parts.input.valueAsNumber);
    };
    return (control, hertz) => {
      move = (by) => hertz === null || set(clamp(hertz + by, control));
      if (!typing && parts.input.value !== String(hertz ?? "")) parts.input.value = hertz ?? "";
      Object.assign(parts.input, { min: control.min, max: control.max });
      parts.input.setAttribute("aria-label", `${control.label} in Hz`);
      parts.down.setAttribute("aria-label", `${control.label} down`);
      parts.up.setAttribute("aria-label", `${control.label} up`);
      parts.clear.setAttribute("aria-label", `Clear ${control.label}`);
    };
  },
};

function controlView([name, kind], writes) {
  const parts = stamp(kind);
  const show = KINDS[kind](parts, (value) => writes.send("control", { name, value }, name, value));
  parts.root.dataset.control = name;
  return {
    root: parts.root,
    show(control, value, usable) {
      setText(parts.label, control.label);
      parts.root.disabled = !(usable && control.settable);
      show(control, value);
    },
  };
}

function sectionView(section, writes, changed) {
  const parts = stamp("section");
  const views = viewList(parts.controls, (key) => controlView(key, writes));
  const inWindow = onScreen(parts.root, changed);
  setText(parts.title, TITLES[section]);
  parts.root.ontoggle = changed;

  function show(controls, valueOf, usable) {
    views(controls.map(([name, { kind }]) => [name, kind])).forEach((view, index) =>
      view.show(controls[index][1], valueOf(controls[index][0]), usable),
    );
    const all = controls.map(([, control]) => control);
    const unread = all.filter((control) => control.error).map((control) => `${control.label}: ${control.error}.`);
    const keying = all.filter((control) => control.only_off).map((control) => control.label);
    setText(parts.errors, unread.join(" "));
    const rule = `${keying.join(" and ")} could key the transmitter, so can only be switched off from here.`;
    setText(parts.note, all.length === 0 ? "Reading…" : keying.length ? rule : "");
  }

  return { root: parts.root, section, show, onView: () => parts.root.open && inWindow() };
}

export function controlsView(name, parts, writes) {
  const readings = new Map(); // by section: its controls, and when they were read
  let views = [];
  let state = { reachable: false, usable: false };
  let [polling, asked, askedAt] = [false, "", -Infinity];
  const sections = viewList(parts.sections, (section) => sectionView(section, writes, poll));
  const displayInWindow = onScreen(parts.facts, poll);

  // The display shows RIT and XIT, so they are on view whenever it is.
  const onView = (view) => view.onView() || (view.section === "offsets" && displayInWindow());

  async function poll() {
    const wanted = state.reachable && !document.hidden ? views.filter(onView).map((view) => view.section) : [];
    const due = wanted.join() !== asked || performance.now() - askedAt >= POLL_EVERY;
    if (polling || !due || wanted.length === 0) return;
    [polling, asked, askedAt] = [true, wanted.join(), performance.now()];
    const reply = await get("controls", { radio: name, sections: asked }).catch(() => null);
    for (const section of reply && state.reachable ? wanted : []) {
      const controls = Object.entries(reply.controls).filter(([, control]) => control.section === section);
      readings.set(section, { controls, uptime: reply.uptime, at: performance.now() });
    }
    polling = false;
    draw();
    setTimeout(poll, askedAt + POLL_EVERY + 10 - performance.now());
  }

  function valueIn(section, wanted) {
    const reading = readings.get(section);
    const control = reading?.controls.find(([each]) => each === wanted)?.[1];
    if (!control) return undefined;
    const fresh = performance.now() - reading.at < READING_LASTS;
    return writes.shown(wanted, fresh ? control.value : null, reading.uptime);
  }

  function draw() {
    for (const { section, show } of views) {
      show(readings.get(section)?.controls ?? [], (each) => valueIn(section, each), state.usable);
    }
    // A radio with no switch applies whatever offset it has.
    for (const which of ["rit", "xit"]) {
      const hertz = valueIn("offsets", `${which}_offset`);
      const on = valueIn("offsets", which) ?? Boolean(hertz);
      setText(parts[which], on ? `${which.toUpperCase()} ${hertz ? format.offset(hertz) : ""}`.trim() : "");
    }
  }

  return (offered, reachable, usable) => {
    state = { reachable, usable };
    views = sections(offered);
    if (!reachable) for (const reading of readings.values()) reading.at = -Infinity;
    draw();
    poll();
  };
}
