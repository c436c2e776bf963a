// In a rehearsal: the helper's hand on the crank, and what may go wrong.

const NUDGE_DEG = 15;
const signed = (degrees) => `hand.${degrees < 0 ? "" : "+"}${Math.round(degrees)}`;

// By the angle that the page shows, so that a wrong zero has its true effect.
function intoWedge({ places_deg, angle_deg }) {
  const turns = places_deg.map(([from, width]) => ((from + width / 2 - angle_deg + 540) % 360) - 180);
  return signed(turns.sort((a, b) => Math.abs(a) - Math.abs(b))[0]);
}

const isStill = (view) => view.state !== "running";
// Each button's words, what it injects, and when it can.
const HAND = [
  ["Level and forward", () => "hand.0", isStill],
  ["Once round", () => "hand.turn", isStill],
  [`${NUDGE_DEG}° on`, () => signed(NUDGE_DEG), isStill],
  ["Into a wedge", intoWedge, (view) => view.places_deg?.length && view.angle_deg !== null],
];
const MISHAPS = [
  ["Spasm", () => "spasm 15 Nm for 4 s", (view) => !isStill(view)],
  ["Unplug", () => "stimulator.unplug", () => true],
  ["Plug in", () => "mend", () => true],
];

const rehearsalButtons = new Map();
const buttonsFor = (rows) =>
  rows.map(([words, fault, can]) => {
    const button = made("button", { onclick: () => post("inject", { fault: fault(lastView) }) }, words);
    rehearsalButtons.set(button, can);
    return button;
  });
const handTitle = made("b", { id: "hand" });
element("stop").before(
  made("div", { id: "rehearsal", hidden: true }, handTitle, ...buttonsFor(HAND), made("b", {}, "Mishaps"), ...buttonsFor(MISHAPS)),
);

VIEW_LISTENERS.push((view) => {
  // A calibration lends the hand by itself.
  element("rehearsal").hidden = view.kind !== "emulated" || !view.state || view.step === "finished";
  write(handTitle, isStill(view) && view.cadence_rpm ? "Turning…" : "The hand");
  for (const [button, can] of rehearsalButtons) button.disabled = !view.can_inject || !can(view);
});
