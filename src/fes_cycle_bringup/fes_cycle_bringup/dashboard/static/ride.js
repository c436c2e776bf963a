// A ride: what to do next, the numbers and the buttons.

const STATES = {
  idle: "○ Not started. Stimulation is off",
  running: "▶ Riding. Stimulation is ON",
  paused: "❚❚ Paused. Stimulation is off",
  fault: "⚠ Fault. Stimulation is off",
  finished: "■ Finished. Stimulation is off",
};
const STATES_WITH_A_MOTOR = {
  idle: "○ Not started. Motor and stimulation are off",
  running: "▶ Riding. Motor and stimulation are ON",
  passive: "▶ Riding. The motor is ON, and stimulation is off",
  paused: "❚❚ Paused. Motor and stimulation are off",
  fault: "⚠ Fault. Motor and stimulation are off",
  finished: "■ Finished. Motor and stimulation are off",
};
const KINDS = {
  hardware: "",
  emulated: "Emulated: nobody is stimulated",
  simulated: "Simulation: nobody is stimulated",
  replayed: "Replay: nobody is stimulated",
};
// A title, and what to do.
const STEPS = {
  waiting: ["Not ready yet", ""],
  zero: ["Zero the crank", "Hold the RIGHT crank level and pointing forward, as in the picture. Then press Set zero."],
  turn: ["Turn the crank once", "Turn it forward by hand, the way it is pedalled, until the RIGHT crank is level and pointing forward again. Then press Turn is done."],
  place: ["Place the crank", "Bring the pedal marked R into either yellow wedge, and hold it still."],
  ready: ["Start", "Check the rider's code and each dose. Tell the rider. Press Start at the top, and let go of the crank."],
  running: ["Riding", ""],
  fault: ["Stimulation has stopped", "Once the rider is well and the cause is put right, press Reset. Nothing restarts by itself."],
  finished: ["The ride is over", ""],
};
const STEPS_WITH_A_MOTOR = {
  ...STEPS,
  ready: ["Start", "Check the rider's code, each dose and the motor's limit. Tell the rider. Press Start at the top, and keep hands clear: the motor will turn the legs."],
  fault: ["Motor and stimulation have stopped", STEPS.fault[1]],
};
const CADENCE_STEP_RPM = 5;
// A page that holds more than a ride adds to these. Each is given every view.
const VIEW_LISTENERS = [];

// Whether the operator has gone back to the zero by choice.
let detour = false;

const canZero = (view) => ["hardware", "emulated"].includes(view.kind) && ["turn", "place", "ready", "fault"].includes(view.step);

function withDetour(view) {
  if (!canZero(view)) detour = false;
  const step = detour ? "zero" : view.step;
  // The operator must find the zero by eye. A picture that followed the encoder would mislead them.
  const byEye = ["zero", "turn"].includes(step) ? { angle_deg: null, places_deg: [], advice: "", warning: "" } : {};
  return { ...view, step, ...byEye };
}

const stepOf = (view) => (view.motor ? STEPS_WITH_A_MOTOR : STEPS)[view.step];
// After a reset the ride is idle, but to the operator it is paused.
const isPaused = (view) => view.state === "paused" || (view.state === "idle" && view.start_count > 0);

function stateOf(view) {
  const state = isPaused(view) ? "paused" : view.state;
  return view.motor ? STATES_WITH_A_MOTOR[view.motion === "passive" ? "passive" : state] : STATES[state];
}

function titleOf(view) {
  const order = ["zero", "turn", !view.motor && "place", "ready"].filter(Boolean);
  const [title] = stepOf(view);
  const number = detour || view.start_count ? 0 : order.indexOf(view.step) + 1;
  return number ? `Step ${number} of ${order.length}: ${title.toLowerCase()}` : title;
}

function showRide(view) {
  const [title, next] = [titleOf(view), stepOf(view)[1]];
  const paused = isPaused(view) && ["place", "ready"].includes(view.step);
  const replaying = view.kind === "replayed" && view.step === "running";
  say("state", replaying ? "▶ Replaying" : (stateOf(view) ?? "… Waiting for the ride"));
  say("title", paused ? "Paused" : replaying ? "A recording is playing" : title);
  const why = view.state === "paused" ? view.reason : "The fault is cleared, and the ride can carry on.";
  say("advice", paused ? why : "", view.advice);
  say("warning", view.warning);
  say("next", next);
  if (view.step === "finished") showEnding(view);

  const operable = view.kind !== "replayed";
  for (const button of document.querySelectorAll("[data-for]")) {
    button.hidden = !operable || !button.dataset.for.split(" ").includes(view.step);
  }
  element("start").disabled = view.step !== "ready";
  element("zero-again").hidden = !(detour || canZero(view));
  say("zero-again", detour ? "Cancel" : "Zero again");
  showNumbers(view, operable && STATES[view.state] && view.state !== "finished");
  showWork(view);
}

function showWork(view) {
  element("work").hidden = !view.motor;
  if (!view.motor) return;
  const task = view.motor.power_w ? `holds the cadence, and the muscles aim at ${view.motor.power_w} W` : "gives what the muscles lack";
  say("motor-setting", `The motor ${task}. Its limit is ${view.motor.max_torque_nm} N·m.`);
  const work = view.work ?? {};
  const turning = Boolean(work.phase);
  // With no pulses, the muscles' power is only the measurement's noise.
  const power = (name) => (name !== "motor" && view.motion === "passive" ? 0 : work[`${name}_power_w`]);
  const watts = (name) => (turning ? (Math.round(10 * power(name)) / 10 + 0).toFixed(1) : "–");
  const byLeg = Number.isFinite(work.left_power_w);
  say("muscle-power", watts("muscle"));
  say("motor-power", turning && power("motor") < -0.5 ? `Motor resists with ${watts("motor").slice(1)} W` : `Motor ${watts("motor")} W`);
  say("leg-powers", byLeg ? `Right ${watts("right")} W, left ${watts("left")} W` : "");
  say("work-done", view.work ? `${Math.max(0, Math.round(work.muscle_work_j))} J so far` : "");
  const parts = { right: byLeg, left: byLeg, muscle: !byLeg, motor: true };
  const shown = (name) => (turning && parts[name] ? Math.max(0, power(name)) : 0);
  const whole = Object.keys(parts).reduce((sum, name) => sum + shown(name), 0) || 1;
  for (const name in parts) element(`${name}-share`).style.width = `${(100 * shown(name)) / whole}%`;
  element("shares").ariaLabel = `The motor does ${Math.round((100 * shown("motor")) / whole)} % of the work`;
}

function showNumbers(view, adjustable) {
  const whole = (value, unit = "") => (Number.isFinite(value) ? `${Math.round(value) || 0}${unit}` : "–");
  const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
  say("cadence", whole(view.turn_cadence_rpm ?? view.cadence_rpm));
  say("target", whole(view.target_cadence_rpm, " rpm"));
  say("intensity", whole(100 * (view.intensity ?? NaN), " %"));
  say("turns", whole(view.revolutions));
  say("turns-unit", element("turns").textContent === "1" ? "turn" : "turns");
  say("time", view.state ? clock(Math.floor(view.elapsed_s)) : "–");
  say("left", Number.isFinite(view.left_s) ? clock(Math.ceil(view.left_s)) : "–");
  element("done").value = view.share_done ?? 0;
  for (const id of ["slower", "faster", "mark"]) element(id).disabled = !adjustable;
  showLimits(adjustable ? view.limit_steps : null);
}

element("note").onsubmit = async (event) => {
  event.preventDefault();
  const box = element("note-text");
  // Space is STOP again once the box is left.
  box.blur();
  if (!(await post("note", { text: box.value }))) return;
  box.value = "";
  box.placeholder = `Marked at ${element("time").textContent} ridden`;
};

let report = null;

function showEnding(view) {
  const link = element("report");
  // The server leaves with the ride, so the page keeps the report itself.
  if (view.report_ready) {
    report ??= fetch(`/report${location.search}`)
      .then((response) => (response.ok ? response.blob() : Promise.reject()))
      .then((page) => {
        link.href = URL.createObjectURL(page);
        link.hidden = false;
      })
      .catch(() => (report = null));
  }
  say("next", view.report_ready ? `The ride is saved. ${FOR_THE_ENGINEER} It is in ${view.folder}` : "The report is being written.");
}

const changeCadence = (change) => post("cadence", { rpm: lastView.target_cadence_rpm + change });
const GUARDED_ACTIONS = {
  async zero() {
    if (await post("zero", { angle_deg: 0 })) detour = false;
  },
  check_turn: () => post("check_turn"),
  start: () => post("start", { page: true }),
  reset: () => post("reset"),
  faster: () => changeCadence(CADENCE_STEP_RPM),
};
for (const [id, act] of Object.entries(GUARDED_ACTIONS)) guard(element(id), act);
// What stops, eases or changes nothing must never wait.
element("pause").onclick = () => post("pause");
element("slower").onclick = () => changeCadence(-CADENCE_STEP_RPM);
element("zero-again").onclick = () => (detour = !detour);
