// The page as a whole: its connection, the login and Stop TX.

import { Refused, follow, keepSession, loggedIn, post } from "./api.js";
import { setStatus, setText, viewList } from "./dom.js";
import * as format from "./format.js";
import { outputInWords } from "./meter.js";
import { radioView, status } from "./radio.js";

const RECONNECT = 1000; // ms, as are the others
const STOP_TIMEOUT = 6000;
const GOOD_NEWS_LASTS = 4000;
const COMPLAINT_LASTS = 10000;

const byId = (id) => document.getElementById(id);
const radios = viewList(byId("radios"), (name) => radioView(name, { complain, stop }));

let latest = null;
let stream = null;
let stops = 0;
let complaintTimer = null;

function complain(text) {
  setStatus(byId("notice"), text, "warn");
  clearTimeout(complaintTimer);
  if (text) complaintTimer = setTimeout(() => complain(""), COMPLAINT_LASTS);
}

// Depends on nothing that the page believes about the station.
async function stop(fields) {
  const mine = ++stops;
  const report = (...words) => mine === stops && setStatus(byId("stop-result"), ...words);
  report("Stopping…", "warn");
  try {
    await post("stop", fields, STOP_TIMEOUT);
    report("Stopped.", "good");
    setTimeout(() => report(""), GOOD_NEWS_LASTS);
  } catch (error) {
    // Shown even if a later press has been answered, as that may have been for another radio.
    stops++;
    setStatus(byId("stop-result"), `Stop TX failed: ${error.message}. Check the radio.`, "bad");
  }
}

function draw(live) {
  const all = latest?.radios ?? [];
  radios(all.map((radio) => radio.name)).forEach((view, i) => view.show(all[i], latest, live));
  const keyed = live ? all.filter((radio) => radio.transmitting) : [];
  const words = (radio) => `${radio.name}: ${status(radio, live)[0].toLowerCase()}`;
  const timed = (radio) =>
    [`${words(radio)} ${format.clock(radio.transmission.seconds)}`, ...outputInWords(radio.output)].join(", ");
  const heard = (radio) => (radio.strength === null ? "" : `, ${format.strength(radio.strength)}`);
  const offline = all.filter((radio) => !radio.online && !radio.transmitting);
  const calm = all.length === 1 ? words(all[0]) + heard(all[0]) : `All ${all.length} radios are receiving`;
  const summary = [...keyed.map(timed), ...offline.map(words)].join(" · ") || calm;
  setStatus(byId("summary"), live ? summary : "State unknown", keyed.length ? "bad" : "");
  setText(byId("stop"), all.length > 1 ? "Stop TX on all" : "Stop TX");
  byId("watching").hidden = latest?.may_control ?? true;
  const dial = live && all[0]?.frequency ? `${format.frequency(all[0].frequency)} · ` : "";
  document.title = `${keyed.length ? "TX · " : ""}${dial}rigserve`;
}

function setConnection(text, tone, trouble = "") {
  setStatus(byId("connection"), text, tone);
  setText(byId("trouble"), trouble);
  byId("trouble").hidden = !trouble;
  byId("login").hidden = text !== "Locked";
  byId("logout").hidden = !(text === "Live" && loggedIn());
  draw(text === "Live");
}

function show(state) {
  latest = state;
  setConnection("Live", "good");
}

function lock() {
  const wasLocked = !byId("login").hidden;
  latest = null;
  setConnection("Locked", "warn");
  if (!wasLocked) byId("password").focus();
}

// A hidden tab lets go of its stream. That spares the radio's meter, and the six connections a
// browser allows itself, one of which Stop TX needs.
async function connect() {
  stream?.abort();
  const mine = (stream = new AbortController());
  if (document.hidden) return byId("login").hidden && setConnection("Paused");
  const error = await follow(show, mine).catch((caught) => caught);
  if (stream !== mine) return;
  if (error?.status === 401) return lock();
  const why = error instanceof Refused ? ` (${error.message})` : "";
  const trouble = `No connection to rigserve${why}. The state of the station is unknown. Retrying…`;
  setConnection("No connection", "bad", trouble);
  setTimeout(() => stream === mine && connect(), RECONNECT);
}

byId("login").onsubmit = async (event) => {
  event.preventDefault();
  setText(byId("login-error"), "");
  try {
    keepSession((await post("login", { password: byId("password").value })).session);
    byId("password").value = "";
    connect();
  } catch (error) {
    setText(byId("login-error"), error.message);
    byId("password").select();
  }
};

byId("logout").onclick = async () => {
  await post("logout", {}).catch((error) => complain(`Not confirmed: ${error.message}`));
  keepSession("");
  connect();
};

byId("stop").onclick = () => stop({});
for (const id of ["notice", "stop-result"]) byId(id).onclick = () => setText(byId(id), "");
document.addEventListener("visibilitychange", connect);
connect();
