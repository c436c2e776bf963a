// Words on the page. They are only ever set as text.

const FOR_THE_ENGINEER = "/* for the engineer */";
const engineerLine = (text) => (text ? `${FOR_THE_ENGINEER} ${text}` : "");
// The engineer's part of each of the guide's texts. They share one line, at its foot.
const technicalInGuide = new Map();

// What the texts hold for the engineer goes on a line of its own, under all that the therapist reads.
function say(id, ...texts) {
  const parts = texts.map((text) => (text ?? "").split(FOR_THE_ENGINEER));
  const technical = parts.flatMap(([, ...rest]) => rest).join("").trim();
  const target = element(id);
  write(target, parts.map(([first]) => first.trim()).join(" ").trim());
  if (target.closest("#guide")) {
    technicalInGuide.set(id, technical);
    write(element("engineer"), engineerLine([...new Set(technicalInGuide.values())].join(" ").trim()));
  } else if (technical) target.append(made("small", { className: "engineer" }, engineerLine(technical)));
}

function made(tag, properties, ...children) {
  const it = Object.assign(document.createElement(tag), properties);
  it.append(...children);
  return it;
}
