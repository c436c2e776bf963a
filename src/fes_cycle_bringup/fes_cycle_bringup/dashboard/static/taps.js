// A tap that was meant for one button must not press another.
//
// What starts pulses or the motor lies in the header, where no other button ever is. Elsewhere the
// screens must share their room, so a guarded button waits while another has only just left its place.

// Longer than a second tap takes, or than a finger on its way needs to notice a change.
const LINGER_MS = 2500;
const CONTROLS = "button, a, input, select, textarea";
const guarded = new WeakSet();
// Where each control has lately been, by its meaning and its box.
const traces = new Map();
// The meaning of the guarded button on which the finger came down, if that was ready.
let touched = null;

const meaningOf = (control) => control.dataset.meaning ?? (control.id || control.ariaLabel || control.textContent);
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const isReady = (button) => guarded.has(button) && !button.disabled && button.ariaDisabled !== "true";

// As much of it as is not scrolled out of sight.
function visibleBox(control) {
  const box = control.getBoundingClientRect();
  const frame = control.closest("body:not(.calibration) #story, main, #home")?.getBoundingClientRect() ?? box;
  return { left: box.left, right: box.right, top: Math.max(box.top, frame.top), bottom: Math.min(box.bottom, frame.bottom) };
}

function watchPlaces() {
  const now = performance.now();
  const shown = [...document.querySelectorAll(CONTROLS)]
    .map((control) => ({ control, meaning: meaningOf(control), box: visibleBox(control) }))
    .filter(({ control, box }) => box.bottom > box.top && control.textContent + control.id + control.name);
  for (const { meaning, box } of shown) traces.set(JSON.stringify([meaning, box]), { meaning, box, seen: now });
  for (const [key, { seen }] of traces) if (now - seen > LINGER_MS) traces.delete(key);
  for (const { control, meaning, box } of shown.filter((it) => guarded.has(it.control))) {
    const waits = String([...traces.values()].some((it) => it.meaning !== meaning && overlap(it.box, box)));
    if (control.ariaDisabled !== waits) control.ariaDisabled = waits;
  }
}

function guard(button, act) {
  guarded.add(button);
  button.onclick = (event) => {
    watchPlaces();
    // A key or a screen reader names its button, and has no finger that could stray.
    if (!event.detail || (isReady(button) && touched === meaningOf(button))) act();
    touched = null;
  };
}

addEventListener("pointerdown", ({ target, clientX, clientY }) => {
  watchPlaces();
  // A browser gives a tap that misses to the nearest button.
  const isHit = document.elementFromPoint(clientX, clientY) === target;
  touched = isHit && isReady(target) ? meaningOf(target) : null;
});
// A button that kept the focus would take a later Enter, and a held Enter would press on and on.
addEventListener("click", (event) => event.detail && event.target.closest("button")?.blur());
addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.repeat) return;
  event.preventDefault();
  event.stopPropagation();
}, true);
