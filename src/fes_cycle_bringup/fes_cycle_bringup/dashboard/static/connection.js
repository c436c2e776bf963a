// The live stream, the requests, and STOP.

const SILENCE_MS = 500;
// Between its steps a calibration gives no pulses, and starting its nodes can take a moment.
const RESTING_SILENCE_MS = 3000;
// A refused adjustment changed nothing, and is soon of no interest.
const PASSING = ["cadence", "intensity", "note"];
const PASSING_MS = 8000;
let replyExpiry = null;
let lastView = null;
let silence = null;

// A page that has yet to hear the ride cannot rule a motor out.
const mayHaveMotor = () => Boolean(lastView?.motor) || !lastView?.doses;
const ownSwitches = () => `the stimulator's own switch${mayHaveMotor() ? " and the motor's emergency stop" : ""}`;

function showReply(text, passing = false) {
  clearTimeout(replyExpiry);
  say("reply", text);
  if (passing) replyExpiry = setTimeout(showReply, PASSING_MS, "");
}

async function post(action, body = {}) {
  showReply("");
  try {
    const options = { method: "POST", body: JSON.stringify(body), keepalive: true };
    const reply = await (await fetch(`/api/${action}${location.search}`, options)).json();
    if (!reply.success) showReply(reply.message, PASSING.includes(action));
    return reply.success;
  } catch {
    showReply(`That did not reach the ride. To stop, use ${ownSwitches()}.`, PASSING.includes(action));
    return false;
  }
}

function show(given) {
  const view = given.prompt ? given : withDetour(given);
  if (view.step !== document.body.dataset.step && !view.prompt) say("reply", "");
  document.body.dataset.step = view.step;
  soundFor(troubleIn(view));
  document.body.classList.toggle("calibration", Boolean(view.prompt));
  if (!view.prompt) clearPrompt();
  document.body.classList.toggle("bare", !view.lengths);
  say("kind", KINDS[view.kind]);
  say("rider", view.rider_id ? `Rider: ${view.rider_id}` : view.doses ? "Rider not named" : "");
  if (view.lengths) [drawFigure, drawMuscles].forEach((draw) => draw(view));
  if (view.step !== "home") (view.prompt ? showPrompt : showRide)(view);
  for (const listener of VIEW_LISTENERS) listener(view);
  watchPlaces();
}

function showLoss() {
  const over = lastView?.step === "finished" && !lastView.clinic;
  if (lastView?.lengths) {
    const muscles = Object.entries(lastView.muscles).map(([name, it]) => [name, { ...it, width_us: null }]);
    const { lengths, doses, frequency_hz } = lastView;
    const blank = { lengths, doses, frequency_hz, muscles: Object.fromEntries(muscles) };
    drawFigure(blank);
    drawMuscles(blank);
  }
  showNumbers(over ? { ...lastView, cadence_rpm: null } : {}, false);
  if (over) {
    if (!lastView.prompt && !lastView.report_ready) say("next", "The terminal says where the report is.");
    return;
  }
  if (lastView?.state === "running" || lastView?.motor_is_on || lastView?.step === "stimulating") soundFor("lost");
  shownPrompt = null;
  document.body.dataset.step = "lost";
  for (const button of document.querySelectorAll("#tries button, #choices button")) button.disabled = true;
  for (const button of document.querySelectorAll("[data-for], #zero-again")) button.hidden = true;
  say("warning", "");
  say("state", `⚠ No connection. ${mayHaveMotor() ? "Motor and stimulation" : "Stimulation"} may be on`);
  say("title", "This page has lost the ride");
  say("advice", `It is trying again. ${FOR_THE_ENGINEER} If fes-cycle was started anew, the terminal shows a new address.`);
  say("next", `If the legs are moving or being stimulated, use ${ownSwitches()}.`);
  for (const listener of VIEW_LISTENERS) listener({ step: "lost" });
}

function connect() {
  const stream = new WebSocket(`ws://${location.host}/api/live${location.search}`);
  stream.onmessage = (message) => {
    show((lastView = JSON.parse(message.data)));
    clearTimeout(silence);
    const resting = lastView.resting || (lastView.prompt && lastView.step !== "stimulating" && !lastView.motor_is_on);
    silence = setTimeout(showLoss, resting ? RESTING_SILENCE_MS : SILENCE_MS);
    stream.send("seen");
  };
  stream.onclose = () => {
    showLoss();
    if (lastView?.step !== "finished" || lastView.clinic) setTimeout(connect, 500);
  };
}

const stop = () => ["finished", "home"].includes(document.body.dataset.step) || post("stop");
// On the way down, so that it acts even if the finger slides off.
element("stop").onpointerdown = stop;
element("stop").onclick = (event) => event.detail || stop();
for (const type of ["keydown", "keyup"]) {
  addEventListener(type, (event) => {
    if (event.key !== " " && event.key !== "Escape") return;
    // Words have spaces in them. Escape still stops.
    if (document.body.dataset.step === "home" || (event.key === " " && event.target.id === "note-text")) return;
    if (type === "keydown" && !event.repeat) stop();
    // Space must never press Start instead.
    if (!event.target.matches("input, select")) event.preventDefault();
  }, true);
}
for (const button of document.querySelectorAll("[data-for]")) button.hidden = true;
connect();
