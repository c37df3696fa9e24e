// Filling in the page. Text only ever goes in through textContent.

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
  for (const button of group.children) button.setAttribute("aria-pressed", button.value === value);
}
