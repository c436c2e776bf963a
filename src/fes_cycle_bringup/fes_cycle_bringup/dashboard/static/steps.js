// A calibration: the command asks one thing at a time, and this shows it.

let shownPrompt = null;

function showPrompt(view) {
  const prompt = view.prompt;
  const stimulating = view.step === "stimulating";
  if (view.motor_is_on) say("state", `▶ Calibrating. ${stimulating ? "Motor and stimulation are ON" : "The motor is ON, and stimulation is off"}`);
  else say("state", stimulating ? "▶ Calibrating. Stimulation is ON" : "○ Calibration. Stimulation is off");
  document.body.classList.toggle("turning", Boolean(view.motor_is_on));
  say("title", prompt.title);
  say("advice", prompt.text);
  say("next", view.hint);
  if (prompt.number === shownPrompt) return;
  shownPrompt = prompt.number;
  say("reply", prompt.problem);
  element("form").hidden = !prompt.fields.length;
  element("diagram").toggleAttribute("hidden", !prompt.diagram);
  element("fields").replaceChildren(...prompt.fields.map(labelled));
  prompt.fields.filter((field) => field.like && !field.value).forEach(follow);
  element("choices").replaceChildren(
    ...prompt.choices.map((choice) => {
      const button = Object.assign(document.createElement("button"), { textContent: choice });
      // An empty choice keeps the others in their places.
      button.disabled = !choice;
      button.classList.toggle("main", choice === prompt.advised);
      button.onclick = (event) => {
        const values = Object.fromEntries(new FormData(element("form")));
        if (event.detail < 2) post("answer", { number: prompt.number, choice, values });
      };
      return button;
    }),
  );
}

function clearPrompt() {
  shownPrompt = null;
  element("form").hidden = true;
  element("choices").replaceChildren();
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
