// A fault sounds until somebody touches the page, since the operator is watching the rider.

const ALARM_HZ = [880, 660, 880];
const BEEP_S = 0.18;
const ALARM_PERIOD_MS = 2000;
// Made now, since that takes long enough to hold up a first press of STOP.
const audio = new AudioContext();
let alarm = null;
let inTrouble = false;

function beep() {
  ALARM_HZ.forEach((frequency, index) => {
    const tone = new OscillatorNode(audio, { frequency, type: "triangle" });
    tone.connect(audio.destination);
    const begins = audio.currentTime + 1.3 * index * BEEP_S;
    tone.start(begins);
    tone.stop(begins + BEEP_S);
  });
}

function soundIf(trouble) {
  if (!trouble) clearInterval(alarm);
  if (trouble && !inTrouble && audio.state === "running") {
    beep();
    alarm = setInterval(beep, ALARM_PERIOD_MS);
  }
  inTrouble = trouble;
}

// A browser lets a page sound only once it has been touched. These come after a button has acted.
for (const type of ["click", "keyup"]) {
  addEventListener(type, () => {
    audio.resume();
    clearInterval(alarm);
  });
}
