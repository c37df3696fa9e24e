// Talking to rigserve.

const SESSION = "rigserve-session";
const SILENCE = 3500; // ms; the server speaks at least once a second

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
  const headers = { "Content-Type": "application/json", "X-Rigserve-Session": session };
  const response = await fetch(`api/${name}`, { ...options, headers });
  if (response.ok) return response;
  const reply = await response.json().catch(() => ({}));
  throw new Refused(reply.error ?? `rigserve answered ${response.status}`, response.status);
}

export async function post(name, fields, patience = 17000) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), patience);
  try {
    const options = { method: "POST", body: JSON.stringify(fields), signal: abort.signal };
    return await (await request(name, options)).json();
  } catch (error) {
    throw error instanceof Refused ? error : new Refused("no answer from rigserve", 0);
  } finally {
    clearTimeout(timer);
  }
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
      clearTimeout(timer);
      timer = setTimeout(() => abort.abort(), SILENCE);
      show(state);
    }
  } finally {
    clearTimeout(timer);
    abort.abort();
  }
}
