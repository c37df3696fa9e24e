// A frequency display that is tuned digit by digit: by wheel, arrow keys or a sideways drag.

import { setText, viewList } from "./dom.js";
import * as format from "./format.js";

const NOTCH = 120; // pixels that a mouse wheel reports for one click, at most
const GLIDE = 40; // pixels of a touchpad's scrolling for one step
const DRAG = 14; // pixels of a drag for one step
const SCROLL_LASTS = 400; // ms after the page has scrolled in which the wheel does not tune

let scrolledAt = -Infinity;
addEventListener("scroll", () => (scrolledAt = performance.now()), { passive: true });

// `choose(step)` is told which digit was picked, as its worth in hertz, or nothing if only this
// dial was. `turn(count)` is told to move by that many steps.
export function dialView(root, { choose, turn }) {
  let now = { steps: [], step: 0, enabled: false };
  let glided = 0;
  let wheel = {}; // where the wheel was last turned, and by which digit
  const cells = viewList(root, () => ({ root: document.createElement("span") }));
  const worth = (event) => Number(event.target.dataset.worth);

  function onWheel(event) {
    const scrolling = performance.now() - scrolledAt < SCROLL_LASTS;
    // The digits shift under a resting pointer when the frequency gains or loses one.
    if (event.clientX !== wheel.x || !wheel.step) wheel = { x: event.clientX, step: worth(event) };
    if (!now.enabled || !wheel.step || event.ctrlKey || scrolling) return;
    event.preventDefault();
    glided -= event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : NOTCH * Math.sign(event.deltaY);
    if (Math.abs(glided) < GLIDE) return;
    choose(wheel.step);
    turn(Math.sign(glided) * Math.max(1, Math.round(Math.abs(glided) / NOTCH)));
    glided = 0;
  }
  root.addEventListener("wheel", onWheel, { passive: false });

  root.onkeydown = (event) => {
    const count = { ArrowUp: 1, ArrowDown: -1, PageUp: 10, PageDown: -10 }[event.key];
    const sideways = event.key === "ArrowLeft" || event.key === "ArrowRight";
    if (!now.enabled || !(count || sideways) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const coarser = now.steps.findLast((step) => step > now.step);
    const finer = now.steps.find((step) => step < now.step);
    choose({ ArrowLeft: coarser, ArrowRight: finer }[event.key]);
    if (count) turn(count);
  };

  // An upright drag is left to the browser, so that scrolling the page never tunes.
  root.onpointerdown = (event) => {
    if (!now.enabled || event.button !== 0) return;
    const step = worth(event) || undefined;
    let draggedFrom = event.clientX;
    root.setPointerCapture(event.pointerId);
    let dragged = false;
    root.onpointermove = ({ clientX }) => {
      const count = Math.trunc((clientX - draggedFrom) / DRAG);
      if (!count || !now.enabled) return;
      dragged = true;
      draggedFrom += count * DRAG;
      choose();
      turn(count);
    };
    root.onpointerup = root.onpointercancel = ({ type }) => {
      root.onpointermove = root.onpointerup = root.onpointercancel = null;
      if (type === "pointerup" && !dragged) choose(step);
    };
  };

  // The digit of `step` is marked on the chosen dial. `finest` is the least the radio moves by.
  return (label, hertz, { step, finest, enabled, chosen }) => {
    const text = [...format.frequency(hertz)];
    const steps = [];
    let place = 10 ** text.filter((letter) => letter !== ".").length;
    cells(text.map((_, index) => index)).forEach(({ root: cell }, index) => {
      const digit = text[index] !== ".";
      if (digit) place /= 10;
      const tunes = digit && enabled && place % finest === 0;
      if (tunes) steps.push(place);
      setText(cell, text[index]);
      if (tunes) cell.dataset.worth = place;
      else delete cell.dataset.worth;
      cell.classList.toggle("chosen", digit && enabled && chosen && place <= step && step < 10 * place);
    });
    now = { steps, step, enabled };
    root.tabIndex = enabled ? 0 : -1;
    root.setAttribute("aria-label", label);
    root.setAttribute("aria-disabled", !enabled);
    root.setAttribute("aria-valuenow", hertz ?? 0);
    root.setAttribute("aria-valuetext", hertz === null ? "not known" : `${hertz / 1e6} MHz`);
  };
}
