// One antenna's card.

import { press, setStatus, setText, stamp } from "./dom.js";
import * as format from "./format.js";

function status(antenna, live) {
  if (!live) return ["Unknown"];
  if (!antenna.online) return ["Offline", "bad"];
  if (antenna.moving) return ["Moving", "warn"];
  if (antenna.parked) return ["Parked", "warn"];
  return antenna.following ? ["Following", "good"] : ["Not following"];
}

export function antennaView(name, writes) {
  const parts = stamp("antenna");
  const send = (what, fields) => writes.send(what, { antenna: name, ...fields }, `${what} ${name}`);
  setText(parts.name, name);
  for (const button of parts.directions.children) {
    button.onclick = () => send("direction", { direction: button.value });
  }
  parts.home.onclick = () => send("home");
  parts.resume.onclick = () => send("resume");

  function show(antenna, live, mayControl) {
    setStatus(parts.status, ...status(antenna, live));
    setText(parts.frequency, format.frequency(live ? antenna.frequency : null));
    setText(parts["last-error"], antenna.last_error ? `Last error: ${antenna.last_error}` : "");
    press(parts.directions, live ? antenna.direction : null);
    parts.controls.disabled = !(live && mayControl);
    parts.resume.classList.toggle("primary", antenna.parked);
  }

  return { root: parts.root, show };
}
