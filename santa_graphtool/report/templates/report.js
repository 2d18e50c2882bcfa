const everyTable = [];
const explorers = [];
for (const section of document.querySelectorAll(".analysis")) {
  const tables = [...section.querySelectorAll(".result")].map((each) => new ResultTable(each));
  everyTable.push(...tables);
  for (const figure of section.querySelectorAll(".explorable")) explorers.push(new Explorer(figure, tables, everyTable));
}
for (const element of document.querySelectorAll(".term, th[title]")) tip.explain(element);
prepareForPrinting(everyTable);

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
