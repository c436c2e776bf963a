"use strict";
// The legs and crank, in millimetres. The hip is at the origin, and y points down.

const element = (id) => document.getElementById(id);
// The report's colours, in the same order.
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00"];
const GROUPS = ["quadriceps", "gluteals", "hamstrings"];

const spoken = (muscle) => muscle[0].toUpperCase() + muscle.slice(1).replace("_", " ");

function write(target, text) {
  // A screen reader would announce every rewrite.
  if (target.textContent !== text) target.textContent = text;
}

function drawFigure(view) {
  const figure = element("figure");
  const shapes = [];
  const add = (tag, attributes, text = "") => {
    const shape = document.createElementNS(figure.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
    shape.textContent = text;
    shapes.push(shape);
  };
  const line = (points, stroke, width) =>
    add("path", { d: `M${points.join(" ")}`, stroke, "stroke-width": width });
  const [thigh, shank, crank, x, y] = ["thigh", "shank", "crank", "seat_x", "seat_y"].map(
    (name) => 1000 * view.lengths[`${name}_m`],
  );
  const around = (degrees, radius) => [
    x + radius * Math.cos((degrees * Math.PI) / 180),
    y + radius * Math.sin((degrees * Math.PI) / 180),
  ];
  const arc = ([from, width], radius) =>
    `${around(from, radius)}A${radius} ${radius} 0 ${+(width > 180)} 1 ${around(from + width, radius)}`;

  const muscles = Object.entries(view.muscles);
  const reach = crank + 150;
  const top = Math.min(-thigh, y - reach);
  const box = [-290, top, x + reach + 340, Math.max(y + reach, 120) - top].join(" ");
  if (figure.getAttribute("viewBox") !== box) figure.setAttribute("viewBox", box);
  line([[-235, -300], [-60, 55], [130, 55]], "#9aa3ab", 16);
  line([[0, 0], [-150, -300]], "#44505c", 70);
  add("circle", { cx: x, cy: y, r: crank, stroke: "#c9ced3", "stroke-width": 3 });
  muscles.forEach(([name, muscle], index) => {
    const on = muscle.width_us > 0;
    const radius = crank + 30 + 26 * GROUPS.indexOf(name.split("_")[1]);
    const style = { stroke: COLOURS[index], "stroke-width": on ? 24 : 8, opacity: on ? 1 : 0.6 };
    add("path", { d: `M${arc(muscle.region_deg, radius)}`, ...style });
  });
  for (const place of view.places_deg ?? []) {
    const wedge = `M${x} ${y}L${arc(place, reach - 10)}Z`;
    add("path", { d: wedge, style: "fill: #ffe08a", stroke: "#1b1f23", "stroke-width": 3 });
  }

  const angle = view.angle_deg ?? (["zero", "turn"].includes(view.step) ? 0 : null);
  for (const [side, turn, colour] of angle === null ? [] : [["left", 180, "#b4bbc2"], ["right", 0, "#44505c"]]) {
    const pedal = around(angle + turn, crank);
    const span = Math.hypot(...pedal);
    const lift = Math.acos((span ** 2 + thigh ** 2 - shank ** 2) / (2 * span * thigh));
    const slope = Math.atan2(pedal[1], pedal[0]) - lift;
    const along = (share, above) => [
      share * thigh * Math.cos(slope) + above * Math.sin(slope),
      share * thigh * Math.sin(slope) - above * Math.cos(slope),
    ];
    line([[x, y], pedal], colour, 16);
    line([[0, 0], along(1, 0), pedal], colour, 40);
    muscles.forEach(([name, muscle], index) => {
      if (!name.startsWith(side) || !(muscle.width_us > 0)) return;
      const [from, to, above] = [[0.3, 0.8, 34], [-0.05, 0.1, -38], [0.35, 0.8, -34]][
        GROUPS.indexOf(name.split("_")[1])
      ];
      line([along(from, above), along(to, above)], COLOURS[index], 44);
    });
    add("circle", { cx: pedal[0], cy: pedal[1], r: 32, style: "fill: #fff", stroke: colour, "stroke-width": 7 });
    add("text", { x: pedal[0], y: pedal[1] + 14 }, side[0].toUpperCase());
  }
  if (angle === null) add("text", { x, y: y + 14 }, "No angle");
  // The browser shares the computer with the ride, so it repaints only what has moved.
  shapes.forEach((shape, index) => {
    const old = figure.children[index];
    if (!old) figure.append(shape);
    else if (!old.isEqualNode(shape)) old.replaceWith(shape);
  });
  while (figure.children.length > shapes.length) figure.lastChild.remove();
}

function drawMuscles(view) {
  const list = element("muscles");
  const muscles = Object.entries(view.muscles);
  list.classList.toggle("many", muscles.length > 2);
  if (list.children.length !== muscles.length) {
    const row = '<span class="name"></span><b></b><span class="dose"></span><div class="bar"><div></div><div></div></div><button>−</button><button>+</button>';
    list.innerHTML = `<div class="muscle">${row}</div>`.repeat(muscles.length);
  }
  muscles.forEach(([name, muscle], index) => {
    const row = list.children[index];
    const [label, figures, dose, bar, lower, raise] = row.children;
    const percent = (width) => `${(100 * width) / muscle.configured_ceiling_us}%`;
    row.classList.toggle("on", muscle.width_us > 0);
    if (row.dataset.name !== name) {
      row.dataset.name = name;
      write(label, spoken(name));
      lower.ariaLabel = `${spoken(name)}: weaker`;
      raise.ariaLabel = `${spoken(name)}: stronger`;
    }
    write(figures, `${muscle.width_us ?? "–"} of ${muscle.ceiling_us} µs`);
    const { channel, current_ma, max_pulse_width_us } = view.doses[name];
    write(dose, `Channel ${channel}, ${current_ma} mA, up to ${max_pulse_width_us} µs, ${view.frequency_hz} Hz`);
    bar.children[0].style.width = percent(muscle.ceiling_us);
    bar.children[1].style.width = percent(muscle.width_us ?? 0);
    bar.children[1].style.background = COLOURS[index];
  });
}
