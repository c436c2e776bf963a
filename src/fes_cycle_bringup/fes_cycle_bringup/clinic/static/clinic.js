// Between rides: the list of riders, and one rider.

const STEADY = "One cadence";
const OWN = "A programme of your own";
const RIDES_SHOWN = 8;
let chosen = null;
let card = null;
// Of the dose as it was first shown. One that changes on the screen may not have been read.
let firstConfirmation = null;
let shownRevision = null;
let outcome = null;
let attended = false;

const address = (path, more = {}) => `${path}${location.search}&${new URLSearchParams(more)}`;

async function ask(path, more, body) {
  try {
    return await (await fetch(address(`/api/${path}`, more), body === undefined ? {} : { method: "POST", body })).json();
  } catch {
    return { success: false, message: `That did not reach the clinic. If this lasts, call the engineer. ${FOR_THE_ENGINEER} Look at its terminal.` };
  }
}

// Gives the answer, or shows why there is none.
async function request(path, more, body) {
  const answer = await ask(path, more, body);
  if (body !== undefined || !answer.success) say("home-reply", answer.message);
  return answer.success ? answer : null;
}

async function refresh() {
  const wanted = chosen;
  const answer = await (wanted ? request("rider", { rider: wanted }) : request("riders"));
  if (wanted !== chosen) return;
  if (!answer) return wanted && choose(null, false);
  (wanted ? showCard : showList)(answer);
  element("list-screen").hidden = Boolean(wanted);
  element("rider-screen").hidden = !wanted;
  watchPlaces();
}

function choose(rider, afresh = true) {
  [chosen, card, firstConfirmation] = [rider, null, null];
  if (afresh) for (const id of ["home-reply", "taken-in"]) say(id, "");
  // Nothing of the screen before may be pressed while the next is on its way.
  element("list-screen").hidden = element("rider-screen").hidden = true;
  return refresh();
}

function showList({ riders }) {
  element("nobody").hidden = riders.length > 0;
  element("riders").replaceChildren(
    ...riders.map(({ rider, code, rides, last_day, problem }) => {
      const ridden = rides ? `${counted(rides)}${last_day ? `, last ${last_day}` : ""}` : "No ride yet";
      return made("button", { onclick: () => choose(rider) }, code, made("small", {}, problem ? "⚠ The file is damaged" : ridden));
    }),
  );
}

const counted = (rides) => `${rides} ride${rides === 1 ? "" : "s"}`;
const reportOf = (ride) => address("/ride_report", { rider: chosen, ride });

function showCard(fresh) {
  // What is being typed stays, unless the saved plan itself has changed.
  const samePlan = JSON.stringify(card?.plan) === JSON.stringify(fresh.plan);
  card = fresh;
  firstConfirmation ??= card.confirmation;
  write(element("rider-code"), card.code);
  const own = outcome?.rider === chosen ? outcome : null;
  element("outcome").hidden = !own;
  element("outcome").classList.toggle("failed", Boolean(own?.failed));
  say("outcome-text", own?.message ?? "");
  Object.assign(element("outcome-report"), { hidden: !own?.ride, href: reportOf(own?.ride) });

  say("obstacle", card.obstacle);
  say("calibrate", card.unfinished ? "Carry on calibrating" : card.obstacle ? "Calibrate" : "Calibrate again");
  element("calibrate").classList.toggle("main", Boolean(card.obstacle));
  element("plan").hidden = Boolean(card.obstacle);
  if (!card.obstacle) {
    const doses = Object.entries(card.dose).map(([label, text]) => made("tr", {}, made("th", {}, label), made("td", {}, text)));
    element("dose").replaceChildren(...doses);
    say("reminder", card.reminder);
    write(element("confirm"), `Confirm ${card.code} and this dose`);
    if (!samePlan) showPlan(card);
  }

  say("ride-count", card.rides.length ? counted(card.rides.length) : "No ride yet");
  Object.assign(element("progress"), { hidden: !card.rides.length, href: address("/progress", { rider: chosen }) });
  Object.assign(element("table"), { hidden: !card.rides.length, href: address("/progress.csv", { rider: chosen }) });
  showRides(RIDES_SHOWN);
  say("left-out", card.left_out.join("\n"));
  say("folder", `${FOR_THE_ENGINEER} This rider is kept in ${card.folder}`);
}

function showRides(count) {
  const rows = card.rides.slice(0, count).map(({ ride, when, ridden, ended }) => {
    const cells = [made("a", { href: reportOf(ride), target: "_blank" }, when || ride), ridden, ended];
    return made("tr", {}, ...cells.map((cell) => made("td", {}, cell)));
  });
  const more = made("button", { onclick: () => showRides(Infinity) }, "Show all");
  if (card.rides.length > count) rows.push(made("tr", {}, made("td", { colSpan: 3 }, more)));
  element("rides").replaceChildren(...rows);
}

function showPlan({ plan, programmes }) {
  const names = Object.keys(programmes);
  element("programme").replaceChildren(...[STEADY, ...names, OWN].map((name) => new Option(name)));
  element("programme").value = plan.stages ? (names.find((name) => programmes[name] === plan.stages) ?? OWN) : STEADY;
  for (const id of ["minutes", "rpm", "stages"]) element(id).value = plan[id];
  showPlanFields();
}

function showPlanFields() {
  const name = element("programme").value;
  for (const label of document.querySelectorAll(".steady")) label.hidden = name !== STEADY;
  element("stages-label").hidden = name === STEADY;
  element("stages").value = card.programmes[name] ?? element("stages").value;
}

element("programme").onchange = showPlanFields;
element("stages").oninput = () => (element("programme").value = OWN);
element("to-list").onclick = () => choose(null);
guard(element("calibrate"), () => request("calibrate", {}, JSON.stringify({ rider: chosen })));
// Only the button confirms, and not Enter in a box.
element("plan").onsubmit = (event) => event.preventDefault();
guard(element("confirm"), async () => {
  const steady = element("programme").value === STEADY;
  const [minutes, rpm, stages] = ["minutes", "rpm", "stages"].map((id) => element(id).value);
  if (!steady && !stages.trim()) return say("home-reply", "Write the stages, such as 2 min at 25, 10 min at 35.");
  const plan = steady ? { minutes: Number(minutes), rpm: Number(rpm) } : { stages: stages.trim().replace(/[,;]?\s*\n\s*/g, ", ") };
  const confirmed = firstConfirmation ?? card.confirmation;
  firstConfirmation = null;
  if (!(await request("ride", {}, JSON.stringify({ rider: chosen, confirmed, ...plan })))) refresh();
});

element("add").onsubmit = async (event) => {
  event.preventDefault();
  const [code, [file]] = [element("new-code").value, element("rider-file").files];
  const answer = await (file ? request("take_in_rider", { code }, file) : request("riders", {}, JSON.stringify({ code })));
  if (!answer) return;
  element("add").reset();
  choose(answer.rider);
};

VIEW_LISTENERS.push((view) => {
  const wasAway = element("home").hidden;
  element("home").hidden = view.step !== "home";
  attended ||= !["home", "lost"].includes(view.step);
  if (view.step !== "home") return;
  say("state", "○ No ride is up. Stimulation is off");
  if (!wasAway && view.clinic.revision === shownRevision) return;
  // What was refused before a ride, or while the clinic was out of reach, is over.
  if (wasAway) say("home-reply", "");
  element("note").reset();
  element("note-text").placeholder = element("note-text").ariaLabel;
  shownRevision = view.clinic.revision;
  outcome = view.clinic.outcome;
  // Back from a ride, the page shows its rider. A page that has just been opened shows the list.
  if (wasAway && outcome && (attended || outcome.died)) choose(outcome.rider);
  else refresh();
});
