// One radio's cards.

import { antennaView } from "./antenna.js";
import { controlsView } from "./controls.js";
import { setStatus, setText, stamp, viewList } from "./dom.js";
import * as format from "./format.js";
import { meterView, showOutput } from "./meter.js";
import { transmissionsView } from "./transmissions.js";
import { tuningView } from "./tuning.js";
import { writeQueue } from "./writes.js";

const CONFIRM_WITHIN = 4000; // ms
const NOT_KNOWN = { mode: null, passband: null, band: null, vfo: null, vfos: null, split: null, strength: null };

export function status(radio, live) {
  if (!live) return ["Unknown"];
  if (radio.transmitting) return [radio.online ? "On air" : "May be on air", "bad"];
  return radio.online ? ["Receiving", "good"] : [radio.powered === false ? "Switched off" : "Offline", "warn"];
}

function showTransmission(parts, over, online) {
  parts["on-air"].hidden = !over;
  if (!over) return;
  const title = !online ? "May still be transmitting" : over.unkeying ? "Unkeying" : "Transmitting";
  const who = over.app ? `${over.app}, ${over.by}` : over.by;
  setText(parts["on-air-title"], title);
  setText(parts["keyed-by"], who ? `Keyed by ${who}` : "Keyed at the radio");
  setText(parts.timer, format.clock(over.seconds));
  setText(parts.limit, over.limit ? `of ${format.clock(over.limit)}` : "");
}

function showClient(parts, client) {
  const detail = client.app ? `${client.dialect} · ${client.name}` : client.dialect;
  setText(parts.title, client.app || client.name);
  setText(parts.detail, detail);
  setText(parts.age, format.age(client.seconds));
  if (client.transmitting) setStatus(parts.badge, "TX", "bad");
  else setStatus(parts.badge, client.may_control ? "" : "Watch only");
}

function showLink(parts, { link, online }, live) {
  setStatus(parts.link, ...(!live ? ["Unknown"] : online ? ["Online", "good"] : ["Offline", "bad"]));
  setText(parts.latency, format.latency(live ? link.latency : null));
  for (const count of ["exchanges", "retries"]) {
    setText(parts[count], live ? link[count].toLocaleString() : format.UNKNOWN);
  }
  setText(parts["last-error"], link.last_error ? `Last error: ${link.last_error}` : "");
}

function showRefusal(parts, refusal) {
  parts.refusal.hidden = !refusal;
  if (!refusal) return;
  setText(parts["refused-when"], `${format.age(refusal.seconds_ago)} ago`);
  setText(parts["refused-why"], refusal.reason);
  setText(parts["refused-what"], `${refusal.request} · ${refusal.client}`);
}

// Switching off takes two presses, as not every radio can be woken again from afar.
function powerSwitch(parts, writes) {
  let timer = null;
  function ask(asking) {
    clearTimeout(timer);
    parts["switch-off"].classList.toggle("asking", asking);
    parts["switch-off"].setAttribute("aria-label", asking ? "Press again to switch off" : "Switch off");
    if (asking) timer = setTimeout(() => ask(false), CONFIRM_WITHIN);
  }
  parts["switch-off"].onclick = (event) => {
    if (event.detail > 1) return; // a double click is no second thought
    const sure = parts["switch-off"].classList.contains("asking");
    ask(!sure);
    if (sure) writes.send("power", { on: false }, "power", false);
  };
  parts["switch-on"].onclick = () => writes.send("power", { on: true }, "power", true);

  return (radio, uptime, mayControl) => {
    const offered = radio.features.power && mayControl;
    const waking = writes.shown("power", null, uptime) === true;
    parts["switch-off"].hidden = !(offered && radio.online);
    parts["switch-on"].hidden = !offered;
    setText(parts["switch-on"], waking ? "Switching on…" : "Switch on");
  };
}

export function radioView(name, page) {
  const parts = stamp("radio");
  let latest = null;
  const writes = writeQueue(name, page.complain, () => show(...latest));
  const showMeter = meterView(parts);
  const showTuning = tuningView(parts, writes, page.complain);
  const showControls = controlsView(name, parts, writes);
  const showPower = powerSwitch(parts, writes);
  const showHistory = transmissionsView(name, parts);
  const antennas = viewList(parts.antennas, (antenna) => antennaView(antenna, writes));
  const clients = viewList(parts.clients, () => stamp("client"));
  setText(parts.name, name);
  parts.root.setAttribute("aria-label", name);
  parts.stop.setAttribute("aria-label", `Stop TX on ${name}`);
  parts.stop.onclick = () => page.stop({ radio: name });

  // Without a live connection nothing that may have changed is shown.
  function show(radio, state, live) {
    latest = [radio, state, live];
    if (!live) writes.forget();
    const now = live ? radio : { ...radio, ...NOT_KNOWN };
    const over = live ? radio.transmission : null;
    const offline = live && !radio.online;
    const reachable = live && radio.online;
    const usable = reachable && state.may_control;
    parts.root.classList.toggle("keyed", over !== null);
    parts.root.classList.toggle("unknown", !reachable);
    parts.stop.hidden = state.radios.length < 2;
    setText(parts.model, radio.model);
    setStatus(parts.status, ...status(radio, live));
    showTuning(now, state.uptime, usable);
    showControls(radio.features.sections, reachable, usable);
    showPower(radio, state.uptime, live && state.may_control);
    showTransmission(parts, over, radio.online);
    showOutput(parts, radio.output, radio.online ? radio.features.output : []);
    parts.offline.hidden = !offline;
    const why = radio.powered === false ? "switched off" : `offline: ${radio.link.outage}`;
    setText(parts.outage, offline ? `The radio is ${why}` : "");
    parts.meter.hidden = !radio.features.meter;
    showMeter(now.strength);
    antennas(radio.antennas.map((antenna) => antenna.name)).forEach((view, index) =>
      view.show(radio.antennas[index], live, state.may_control),
    );
    const listed = live ? radio.clients : [];
    clients(listed.map((client) => client.name)).forEach((row, index) => showClient(row, listed[index]));
    setText(parts["client-count"], live ? `${radio.client_count} connected` : "Unknown");
    showHistory(radio.last_transmission, live);
    showLink(parts, radio, live);
    showRefusal(parts, live ? radio.last_refusal : null);
  }

  return { root: parts.root, show };
}
