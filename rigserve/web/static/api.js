// Talking to rigserve.

const SESSION = "rigserve-session";
const SILENCE = 3500; // ms, as are the next three; the server speaks at least once a second
const COMMAND_TIMEOUT = 17000;
const COMMAND_LASTS = 5000;
const READ_TIMEOUT = 5000;
// A browser allows itself six connections. The stream has one, and Stop TX must always find one.
const MAX_REQUESTS = 3;

let startedAt = 0; // when the server's uptime was 0, by this page's clock

export class Refused extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

// A browser may forbid storage. The login then lasts until the page is closed.
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

let session = withStorage((storage) => storage.getItem(SESSION)) ?? "";

export const loggedIn = () => session !== "";

export function keepSession(token) {
  session = token;
  withStorage((storage) => storage.setItem(SESSION, token));
}

addEventListener("storage", (event) => {
  if (event.key === SESSION) session = event.newValue ?? "";
});

async function request(name, options) {
  const headers = { "Content-Type": "application/json", "X-Rigserve-Session": session, ...options.headers };
  const response = await fetch(`api/${name}`, { ...options, headers });
  if (response.ok) return response;
  const reply = await response.json().catch(() => ({}));
  throw new Refused(reply.error ?? `rigserve answered ${response.status}`, response.status);
}

// Gives the reply's JSON, and for a command the server's uptime when it was done.
async function exchange(name, options, timeout) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), timeout);
  try {
    const response = await request(name, { ...options, signal: abort.signal });
    return { uptime: Number(response.headers.get("X-Rigserve-Uptime")), ...(await response.json()) };
  } catch (error) {
    throw error instanceof Refused ? error : new Refused("no answer from rigserve", 0);
  } finally {
    clearTimeout(timer);
  }
}

let underWay = 0;
const waiting = [];

async function inTurn(work) {
  if (underWay < MAX_REQUESTS) underWay++;
  else await new Promise((go) => waiting.push(go));
  try {
    return await work();
  } finally {
    if (waiting.length) waiting.shift()();
    else underWay--;
  }
}

// Goes at once, whatever else is under way.
export function post(name, fields, timeout = COMMAND_TIMEOUT, headers = {}) {
  return exchange(name, { method: "POST", body: JSON.stringify(fields), headers }, timeout);
}

// rigserve refuses it if it arrives late, so a stalled network cannot retune the radio afterwards.
export function command(name, fields) {
  const deadline = (performance.now() - startedAt + COMMAND_LASTS) / 1000;
  return inTurn(() => post(name, fields, COMMAND_TIMEOUT, { "X-Rigserve-Deadline": deadline.toFixed(2) }));
}

export function get(name, query) {
  return inTurn(() => exchange(`${name}?${new URLSearchParams(query)}`, {}, READ_TIMEOUT));
}

// Calls `show` with each state until the stream ends, falls silent or falls behind.
// EventSource would not do: it sends no headers and does not tell why it failed.
export async function follow(show, abort) {
  let timer = setTimeout(() => abort.abort(), SILENCE);
  try {
    const reader = (await request("events", { signal: abort.signal })).body.getReader();
    const decoder = new TextDecoder();
    let rest = "";
    let leastDelay = Infinity;
    for (;;) {
      const { done, value } = await reader.read();
      if (done) return;
      const events = (rest + decoder.decode(value, { stream: true })).split("\n\n");
      rest = events.pop();
      if (events.length === 0) continue;
      const state = JSON.parse(events.pop().slice("data:".length));
      const delay = performance.now() - 1000 * state.uptime;
      leastDelay = Math.min(leastDelay + 0.1, delay); // the 0.1 allows for the clocks' drift
      if (delay - leastDelay > SILENCE) return;
      startedAt = leastDelay;
      clearTimeout(timer);
      timer = setTimeout(() => abort.abort(), SILENCE);
      show(state);
    }
  } finally {
    clearTimeout(timer);
    abort.abort();
  }
}
