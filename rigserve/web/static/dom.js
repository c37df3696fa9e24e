// Filling in the page. Text only ever goes in through textContent.

const REPEAT_AFTER = 450; // ms
const REPEAT_EVERY = 90;

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// A tone is "good", "warn", "bad" or "".
export function setStatus(element, text, tone = "") {
  setText(element, text);
  element.dataset.tone = tone;
}

// A copy of a template, and its elements by their data-part.
export function stamp(id) {
  const root = document.getElementById(id).content.firstElementChild.cloneNode(true);
  const parts = { root };
  for (const element of root.querySelectorAll("[data-part]")) parts[element.dataset.part] = element;
  return parts;
}

// Keeps one view for each key. Views are made anew only when the keys change, so that a button
// is never replaced under a finger.
export function viewList(parent, make) {
  let views = [];
  let shown = "[]";
  return (keys) => {
    if (JSON.stringify(keys) !== shown) {
      shown = JSON.stringify(keys);
      views = keys.map(make);
      parent.replaceChildren(...views.map((view) => view.root));
    }
    return views;
  };
}

export function press(group, value) {
  for (const button of group.children) button.setAttribute("aria-pressed", button.value === String(value));
}

// Keeps a row of buttons, one for each [value, label], with the chosen one pressed.
export function buttonRow(group, choose) {
  const buttons = viewList(group, ([value, label]) => {
    const root = document.createElement("button");
    root.value = value;
    root.textContent = label;
    root.onclick = () => choose(value);
    return { root };
  });
  return (choices, chosen) => {
    buttons(choices);
    press(group, chosen);
  };
}

// The same for a drop-down list. It is left alone while nothing changes, as it may be open.
export function optionList(select) {
  const options = viewList(select, ([value, label]) => ({ root: new Option(label, value) }));
  return (choices, chosen) => {
    options(choices);
    if (select.value !== String(chosen)) select.value = chosen;
  };
}

// Calls `act` on a click, and again and again while the button is held down.
export function repeatWhileHeld(button, act) {
  let timer = null;
  let repeated = false;
  function again() {
    if (button.matches(":disabled") || !button.isConnected) return;
    repeated = true;
    act();
    timer = setTimeout(again, REPEAT_EVERY);
  }
  const release = () => clearTimeout(timer);
  button.onpointerdown = (event) => {
    release();
    repeated = false;
    if (event.button === 0) timer = setTimeout(again, REPEAT_AFTER);
  };
  button.onpointerup = button.onpointerleave = button.onpointercancel = button.onblur = release;
  button.oncontextmenu = (event) => event.preventDefault();
  button.onclick = (event) => (repeated && event.detail) || act();
}

// Gives a function that tells whether any of the element is in the window. `changed` is called
// when that changes.
export function onScreen(element, changed) {
  let seen = false;
  new IntersectionObserver((entries) => {
    seen = entries.at(-1).isIntersecting;
    changed();
  }).observe(element);
  return () => seen;
}
