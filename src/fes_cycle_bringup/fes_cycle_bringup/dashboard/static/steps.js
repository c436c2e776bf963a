// A calibration: the command asks one thing at a time, and this shows it.

let shownPrompt = null;
// Each stronger try takes the other of two places, so that a second tap on the last one finds nothing.
let latestTry = { meaning: "", isRight: false };

function showPrompt(view) {
  const prompt = view.prompt;
  const stimulating = view.step === "stimulating";
  if (view.motor_is_on) say("state", `▶ Calibrating. ${stimulating ? "Motor and stimulation are ON" : "The motor is ON, and stimulation is off"}`);
  else say("state", stimulating ? "▶ Calibrating. Stimulation is ON" : "○ Calibration. Stimulation is off");
  document.body.classList.toggle("turning", Boolean(view.motor_is_on));
  say("title", prompt.title);
  say("advice", prompt.text);
  say("next", view.hint);
  say("warning", view.problem);
  if (prompt.number === shownPrompt) return;
  shownPrompt = prompt.number;
  say("reply", "");
  element("form").hidden = !prompt.fields.length;
  element("diagram").toggleAttribute("hidden", !prompt.diagram);
  element("fields").replaceChildren(...prompt.fields.map(labelled));
  prompt.fields.filter((field) => field.like && !field.value).forEach(follow);
  const [go, again, other, ...rest] = prompt.choices.map((choice) => choiceButton(prompt, choice));
  const meaning = meaningOf(go);
  if (!go.disabled && meaning !== latestTry.meaning) latestTry = { meaning, isRight: !latestTry.isRight };
  go.style.gridColumn = latestTry.isRight ? 3 : 1;
  again.style.gridColumn = 2;
  element("tries").replaceChildren(go, again);
  element("choices").replaceChildren(other, ...rest);
}

function choiceButton(prompt, choice) {
  // An empty choice keeps the others in their places.
  const button = made("button", { disabled: !choice }, choice);
  button.dataset.meaning = `${prompt.title}: ${choice}`;
  button.classList.toggle("main", choice === prompt.advised);
  const answer = () => post("answer", { number: prompt.number, choice, values: Object.fromEntries(new FormData(element("form"))) });
  if (prompt.guarded.includes(choice)) guard(button, answer);
  else button.onclick = answer;
  return button;
}

function clearPrompt() {
  shownPrompt = null;
  element("form").hidden = true;
  for (const id of ["tries", "choices"]) element(id).replaceChildren();
}

// An empty box copies another, until it is typed in itself.
function follow(field) {
  const [from, to] = [field.like, field.key].map((key) => element("form").elements[key]);
  const copy = () => (to.value = from.value);
  from.addEventListener("input", copy);
  to.oninput = () => from.removeEventListener("input", copy);
}

function labelled(field) {
  const label = document.createElement("label");
  const input = document.createElement(field.options.length ? "select" : "input");
  if (field.options.length) input.append(...["", ...field.options].map((option) => new Option(option)));
  Object.assign(input, { name: field.key, value: field.value, autocomplete: "off" });
  if (field.unit) input.inputMode = "decimal";
  label.append(field.unit ? `${field.label} (${field.unit})` : field.label, input);
  return label;
}

element("form").onsubmit = (event) => event.preventDefault();
// No question with a field to fill in leads to a pulse.
element("form").onkeydown = (event) => event.key === "Enter" && document.querySelector("#choices .main")?.click();
