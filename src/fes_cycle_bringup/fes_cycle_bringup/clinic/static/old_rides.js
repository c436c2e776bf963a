// Sends each ride in a chosen folder to the clinic, which checks whose it is.

const BAG = "/bag/bag_0.mcap";

element("take-in").onclick = () => element("old-rides").click();
element("old-rides").onchange = async ({ target }) => {
  const rider = chosen;
  const files = new Map([...target.files].map((file) => [file.webkitRelativePath, file]));
  const folders = [...files.keys()].filter((path) => path.endsWith(BAG)).map((path) => path.slice(0, -BAG.length));
  const refusals = [];
  for (const [index, folder] of folders.sort().entries()) {
    say("taken-in", `Reading ride ${index + 1} of ${folders.length}…`);
    const form = new FormData();
    for (const [part, path] of [["bag", BAG], ["index", "/bag/metadata.yaml"], ["config", "/config.yaml"]]) {
      if (files.has(folder + path)) form.append(part, files.get(folder + path), part);
    }
    const answer = await ask("take_in_ride", { rider }, form);
    if (!answer.success) refusals.push(`${folder} is left out. ${answer.message}`);
  }
  const summary = folders.length ? `Took in ${folders.length - refusals.length} of ${counted(folders.length)}.` : "That folder holds no ride.";
  say("taken-in", [summary, ...refusals].join("\n"));
  target.value = "";
};
