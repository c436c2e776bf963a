// Trouble sounds until somebody touches the page, since the operator is watching the rider.

const ALARM_HZ = [880, 660, 880];
const BEEP_S = 0.18;
const ALARM_PERIOD_MS = 2000;
// Made now, since that takes long enough to hold up a first press of STOP.
const audio = new AudioContext();
let alarm = null;
let trouble = "";

function beep() {
  if (audio.state !== "running") return;
  ALARM_HZ.forEach((frequency, index) => {
    const tone = new OscillatorNode(audio, { frequency, type: "triangle" });
    tone.connect(audio.destination);
    const begins = audio.currentTime + 1.3 * index * BEEP_S;
    tone.start(begins);
    tone.stop(begins + BEEP_S);
  });
}

function hush() {
  clearInterval(alarm);
  alarm = null;
}

// Whatever stops the ride unasked, before its end. Each trouble has a name, so that the next sounds anew.
function troubleIn(view) {
  const pausedItself = view.state === "paused" && view.cause !== "paused";
  const endedEarly = ["fault", "saturation", "fatigue"].includes(view.end_reason);
  return view.state === "fault" || view.in_fault || pausedItself || endedEarly ? `${view.cause} ${view.start_count}` : "";
}

function soundFor(latest) {
  if (latest === trouble) return;
  trouble = latest;
  hush();
  if (!trouble) return;
  alarm = setInterval(beep, ALARM_PERIOD_MS);
  beep();
}

audio.onstatechange = () => {
  document.body.classList.toggle("mute", audio.state !== "running");
  if (alarm) beep();
};
audio.onstatechange();

// A browser lets a page sound only once it has been touched. That touch ends no alarm, which nobody has heard yet.
for (const type of ["pointerup", "keyup"]) {
  addEventListener(type, () => (audio.state === "running" ? hush() : audio.resume()));
}
