// The − and + of each limit. The server says what each is to ask for.

function showLimits(steps) {
  const pairs = [["all", element("weaker"), element("stronger")]];
  for (const row of element("muscles").children) pairs.push([row.dataset.name, ...row.querySelectorAll("button")]);
  for (const [name, lower, raise] of pairs) {
    const { lower_percent, raise_percent } = steps?.[name] ?? {};
    const limit = (percent) => post("intensity", name === "all" ? { percent } : { percent, muscle: name });
    [lower.disabled, raise.disabled] = [!lower_percent, !raise_percent];
    lower.onclick = () => limit(lower_percent);
    guard(raise, () => limit(raise_percent));
  }
}
