// The list of a radio's recent transmissions.

import { get } from "./api.js";
import { setText, stamp } from "./dom.js";
import * as format from "./format.js";

function row(over) {
  const parts = stamp("transmission");
  const [day, time] = new Date(over.time).toISOString().split("T");
  const today = new Date().toISOString().startsWith(day);
  const facts = [over.frequency && format.frequency(over.frequency), over.mode];
  const length = over.seconds < 60 ? `${over.seconds.toFixed(1)} s` : format.clock(over.seconds);
  setText(parts.program, over.program ?? "At the radio");
  setText(parts.time, `${today ? "" : `${day} `}${time.slice(0, 8)} UTC`);
  setText(parts.facts, [...facts, length, over.max_swr && `SWR ${format.swr(over.max_swr)}`].filter(Boolean).join(" · "));
  setText(parts.reason, over.reason);
  return parts.root;
}

// The list is fetched while it is open, and again only when another transmission has ended.
export function transmissionsView(name, parts) {
  let [latest, listed, fetching] = ["null", "null", false];

  async function update() {
    if (!parts.history.open || fetching || listed === latest) return;
    const wanted = latest;
    fetching = true;
    const reply = await get("transmissions", { radio: name }).catch(() => null);
    fetching = false;
    if (!reply) return;
    listed = wanted;
    parts.overs.replaceChildren(...reply.transmissions.map(row));
  }

  parts.history.ontoggle = update;
  return (last, live) => {
    latest = JSON.stringify(last);
    setText(parts["last-over"], last ? `Last at ${last.time.slice(11, 16)} UTC` : "None yet");
    if (live) update();
  };
}
