// One radio's commands, and what to show until the radio has caught up with them.

import { command } from "./api.js";

const REFUSALS = [400, 409];

// One command is under way at a time. Of those made meanwhile, only the latest for each key is
// kept, so a spinning wheel or a dragged slider never builds up a queue.
export function writeQueue(radio, complain, changed) {
  const waiting = new Map();
  const latest = new Map(); // by key: the last write made, and once it is done, the uptime then
  let busy = false;

  async function drain() {
    busy = true;
    let failed = false;
    for (const [key, write] of waiting) {
      waiting.delete(key);
      try {
        write.doneAt = (await command(write.name, { radio, ...write.fields })).uptime;
        if (!failed) complain("");
      } catch (error) {
        complain(`${error.status ? "Not done" : "Not confirmed"}: ${error.message}`);
        failed = true;
        if (latest.get(key) === write) latest.delete(key);
        if (!REFUSALS.includes(error.status)) dropWaiting(); // they have waited too long
      }
      write.finish(write.doneAt !== undefined);
      changed();
    }
    busy = false;
  }

  function dropWaiting() {
    for (const [key, write] of waiting) {
      latest.delete(key);
      write.finish(false);
    }
    waiting.clear();
  }

  // Resolves to whether it was done. Until then `shown` gives `value` for the key.
  function send(name, fields, key = name, value = true) {
    return new Promise((finish) => {
      const write = { name, fields, value, finish };
      waiting.get(key)?.finish(false);
      waiting.delete(key); // so that commands go in the order they were last made
      waiting.set(key, write);
      latest.set(key, write);
      if (!busy) drain();
      changed();
    });
  }

  // What was last asked for, unless `reading`, which dates from `uptime`, is newer than that.
  function shown(key, reading, uptime) {
    const write = latest.get(key);
    return write && !(uptime > write.doneAt) ? write.value : reading;
  }

  // For when the connection is lost. The server may come back with its uptime begun again.
  function forget() {
    dropWaiting();
    latest.clear();
  }

  return { send, shown, forget };
}
