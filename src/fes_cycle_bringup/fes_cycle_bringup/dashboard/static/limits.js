// The − and + of each limit. The server says what each is to ask for.

function showLimits(steps) {
  const pairs = [["all", element("weaker"), element("stronger")]];
  for (const row of element("muscles").children) pairs.push([row.dataset.name, ...row.querySelectorAll("button")]);
  for (const [name, lower, raise] of pairs) {
    for (const [button, percent] of [[lower, steps?.[name]?.lower_percent], [raise, steps?.[name]?.raise_percent]]) {
      button.disabled = !percent;
      button.onclick = () => post("intensity", name === "all" ? { percent } : { percent, muscle: name });
    }
  }
}
