// One radio's cards.

import { antennaView } from "./antenna.js";
import { press, setStatus, setText, stamp, viewList } from "./dom.js";
import * as format from "./format.js";
import { meterView } from "./meter.js";
import { tuner } from "./tuner.js";

const NOT_KNOWN = { frequency: null, mode: null, passband: null, vfo: null, split: null, strength: null };

export function status(radio, live) {
  if (!live) return ["Unknown"];
  if (radio.transmitting) return [radio.online ? "On air" : "May be on air", "bad"];
  return radio.online ? ["Receiving", "good"] : ["Offline", "warn"];
}

function showDial(parts, radio) {
  setText(parts.frequency, format.frequency(radio.frequency));
  setText(parts.mode, radio.mode ?? "");
  setText(parts.passband, radio.passband ? format.passband(radio.passband) : "");
  setText(parts.vfo, radio.vfo === "MEM" ? "Memory" : radio.vfo ? `VFO ${radio.vfo}` : "");
  const txMode = radio.tx_mode && radio.tx_mode !== radio.mode ? ` ${radio.tx_mode}` : "";
  setText(parts.split, radio.split ? `Split · TX ${format.frequency(radio.tx_frequency)}${txMode}` : "");
  press(parts.modes, radio.mode);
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

export function radioView(name, page) {
  const parts = stamp("radio");
  const command = (what, fields) => page.command(what, { radio: name, ...fields });
  const showMeter = meterView(parts);
  const tellTuner = tuner(parts, command, page.complain);
  const antennas = viewList(parts.antennas, (antenna) => antennaView(antenna, command));
  const clients = viewList(parts.clients, () => stamp("client"));
  const modes = viewList(parts.modes, (mode) => {
    const root = document.createElement("button");
    root.textContent = root.value = mode;
    root.onclick = () => command("mode", { mode });
    return { root };
  });
  setText(parts.name, name);
  parts.root.setAttribute("aria-label", name);
  parts.stop.setAttribute("aria-label", `Stop TX on ${name}`);
  parts.stop.onclick = () => page.stop({ radio: name });

  // Without a live connection nothing that may have changed is shown.
  function show(radio, state, live) {
    const now = live ? radio : { ...radio, ...NOT_KNOWN };
    const over = live ? radio.transmission : null;
    const offline = live && !radio.online;
    parts.root.classList.toggle("keyed", over !== null);
    parts.root.classList.toggle("unknown", !live || offline);
    parts.stop.hidden = state.radios.length < 2;
    setText(parts.model, radio.model);
    setStatus(parts.status, ...status(radio, live));
    modes(radio.features.modes);
    showDial(parts, now);
    showTransmission(parts, over, radio.online);
    parts.outage.hidden = !offline;
    setText(parts.outage, offline ? `The radio is offline: ${radio.link.outage}` : "");
    parts.meter.hidden = !radio.features.meter;
    showMeter(now.strength);
    tellTuner(radio);
    parts.tuning.hidden = !radio.features.tune;
    parts["mode-set"].hidden = radio.features.modes.length === 0;
    parts.tuning.disabled = parts["mode-set"].disabled = !(live && radio.online && state.may_control);
    antennas(radio.antennas.map((antenna) => antenna.name)).forEach((view, index) =>
      view.show(radio.antennas[index], live, state.may_control),
    );
    const listed = live ? radio.clients : [];
    clients(listed.map((client) => client.name)).forEach((row, index) => showClient(row, listed[index]));
    setText(parts["client-count"], live ? `${radio.client_count} connected` : "Unknown");
    showLink(parts, radio, live);
    showRefusal(parts, live ? radio.last_refusal : null);
  }

  return { root: parts.root, show };
}
