const everyTable = [];
const explorers = [];
for (const section of document.querySelectorAll(".analysis")) {
  const tables = [...section.querySelectorAll(".result")].map((each) => new ResultTable(each));
  everyTable.push(...tables);
  for (const figure of section.querySelectorAll(".explorable")) explorers.push(new Explorer(figure, tables, everyTable));
}
for (const element of document.querySelectorAll(".term, th[title]")) tip.explain(element);
prepareForPrinting(everyTable);

// A PNG would be the largest part of the page, so it is drawn from the SVG when it is asked for.
for (const svg of document.querySelectorAll("figure a[download$='.svg']")) {
  const link = make("a", { className: "button", download: svg.download.replace(/svg$/, "png"), href: "#" }, "PNG");
  svg.parentNode.append(link);
  link.addEventListener("click", async (event) => {
    if (link.href.startsWith("blob:")) return;
    event.preventDefault();
    const image = make("img", { src: svg.href });
    await image.decode();
    // A browser has 96 pixels an inch, and a journal wants 300.
    const [width, height] = [image.width, image.height].map((pixels) => Math.round((pixels * 300) / 96));
    const canvas = make("canvas", { width, height });
    canvas.getContext("2d").drawImage(image, 0, 0, width, height);
    link.href = URL.createObjectURL(await new Promise((done) => canvas.toBlob(done)));
    link.click();
  });
}

function applyControls() {
  for (const table of everyTable) table.draw();
  for (const explorer of explorers) explorer.choose(explorer.chosen);
}
applyControls();
// A search covers every row, so the first one unpacks the long tables and is then repeated.
document.addEventListener("input", async ({ target }) => {
  if (target.type !== "search" || !everyTable.some((table) => table.waiting)) return;
  await Promise.all(everyTable.map((table) => table.complete()));
  target.dispatchEvent(new Event("input"));
});
// After Back, a browser refills the controls later than this, and raises no event for it.
addEventListener("pageshow", () => setTimeout(applyControls));
