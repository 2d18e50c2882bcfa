async function unpacked(link) {
  const text = atob(link.slice(link.indexOf(",") + 1));
  const bytes = new Uint8Array(text.length).map((_, place) => text.charCodeAt(place));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Blob([await new Response(stream).blob()], { type: "text/csv" });
}

// No cell of our CSV holds a line break.
function csvCells(line) {
  if (!line.includes('"')) return line.split(",");
  const cells = [...`${line},`.matchAll(/(?:"((?:[^"]|"")*)"|([^,]*)),/g)];
  return cells.map(([, quoted, plain]) => plain ?? quoted.replaceAll('""', '"'));
}

// A cell of the CSV, rounded like those that came with the page.
function readable(cell, isNumber) {
  if (!isNumber) return { True: "yes", False: "no" }[cell] ?? cell.replace(/^'(?=[=+\-@])/, "").replace(/; ?/g, "; ");
  const value = Number(cell);
  if (cell === "" || !Number.isFinite(value)) return cell;
  if (Number.isInteger(value) || Math.abs(value) >= 100) return Math.round(value).toLocaleString("en");
  return Math.abs(value) < 0.001 ? value.toExponential(1) : value.toPrecision(3);
}

// Sorting and filtering work on all rows, of which only a page at a time is in the document.
class ResultTable {
  constructor(element) {
    this.element = element;
    this.find = (selector) => element.querySelector(selector);
    this.headers = [...element.querySelectorAll("th")];
    this.columns = JSON.parse(this.find("script").textContent).map((column, index) => {
      const header = this.headers[index];
      const is = (name) => header.classList.contains(name);
      return { ...column, name: header.textContent, header, is };
    });
    this.rows = this.columns.length ? this.columns[0].cells.map((_, row) => row) : [];
    this.limit = Number(element.dataset.pageRows);
    this.search = this.find("input[type=search]");
    this.everyColumn = this.find("input[type=checkbox]");
    this.inFigure = new Map(); // By row: a function that shows its gene.
    this.chosen = null;
    // A long table comes with its first rows only. The rest are in its compressed CSV.
    this.places = element.dataset.places?.split(",").map(Number);
    this.waiting = Number(element.dataset.rows) - this.rows.length;
    if (this.places) this.csv = this.offerAsCsv(this.find("a[download]"));

    this.headers.forEach((header, index) => {
      header.replaceChildren(make("button", { type: "button" }, header.textContent));
      header.addEventListener("click", async () => {
        if (this.waiting) await this.complete();
        this.sort(index);
      });
    });
    this.search?.addEventListener("input", () => {
      this.chosen = null;
      this.find(".scroller").scrollTop = 0;
      this.draw();
    });
    this.everyColumn?.addEventListener("change", () => this.draw());
    this.find(".more").addEventListener("click", async () => {
      this.limit *= 2;
      if (this.waiting) await this.complete();
      this.draw();
    });
  }

  async offerAsCsv(link) {
    const csv = await unpacked(link.href);
    Object.assign(link, { href: URL.createObjectURL(csv), download: link.download.replace(/\.gz$/, "") });
    return csv;
  }

  // Adds the rows that are waiting. Those that are here keep their numbers, which figures refer to.
  async complete() {
    const text = this.waiting && (await (await this.csv).text());
    if (!this.waiting) return;
    const [names, ...lines] = text.split("\n").slice(0, -1).map(csvCells);
    const here = new Set(this.places);
    const later = [...lines.keys()].filter((place) => !here.has(place));
    const places = [...this.places, ...later];
    const place = (name) => names.findIndex((each) => readable(each) === readable(name));
    for (const column of this.columns) {
      const [own, isNumber] = [place(column.name), column.is("number")];
      const method = /^[pq]/.test(column.name) ? place(`p${column.name.slice(1)}_method`) : -1;
      const shown = new Map();
      const once = (cell) => shown.get(cell) ?? shown.set(cell, readable(cell, isNumber)).get(cell);
      for (const row of later) column.cells.push((lines[row][method] === "bound" ? "<" : "") + once(lines[row][own]));
      const key = (cell) => (cell === "" ? null : isNumber ? Number(cell.replace("inf", "Infinity")) : cell.toLowerCase());
      column.order = places.map((row) => key(lines[row][own]));
    }
    this.rows = [...places.keys()].sort((a, b) => places[a] - places[b]);
    this.waiting = 0;
  }

  sort(index) {
    const header = this.headers[index];
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of this.headers) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const { order } = this.columns[index];
    // Blanks go last either way.
    const blank = (row) => order[row] === null;
    this.rows.sort((a, b) => blank(a) - blank(b) || sign * ((order[a] > order[b]) - (order[a] < order[b])) || a - b);
    this.chosen = null;
    this.find(".scroller").scrollTop = 0;
    this.draw();
  }

  // The rows of that very name, those whose name holds it, and those that only mention it.
  matches(text) {
    const wanted = text.trim().toLowerCase();
    if (!wanted) return [this.rows, [], []];
    const naming = this.columns.filter((column) => column.is("naming"));
    const holds = (row) => (column) => column.cells[row].toLowerCase().includes(wanted);
    const tiers = [[], [], []];
    for (const row of this.rows) {
      if (naming.some(({ cells }) => cells[row].toLowerCase() === wanted)) tiers[0].push(row);
      else if (naming.some(holds(row))) tiers[1].push(row);
      else if (this.columns.some(holds(row))) tiers[2].push(row);
    }
    return tiers;
  }

  draw() {
    const wanted = (this.search?.value ?? "").trim().toLowerCase();
    const kept = this.matches(wanted).flat();
    this.shown = kept.slice(0, this.limit);
    if (this.chosen !== null && !this.shown.includes(this.chosen)) this.shown.unshift(this.chosen);
    // A hidden column comes out if it alone says why a row was kept.
    const holding = (row) => this.columns.filter(({ cells }) => cells[row].toLowerCase().includes(wanted));
    const reasons = (wanted ? this.shown : []).map(holding).filter((all) => all.every(({ is }) => is("minor")));
    const matched = new Set(reasons.map(([first]) => first));
    for (const column of this.columns) column.header.classList.toggle("matched", matched.has(column));
    this.element.classList.toggle("all-columns", Boolean(this.everyColumn?.checked));
    this.find(".scroller tbody").replaceChildren(...this.shown.map((row) => this.line(row)));
    const number = kept.length + (wanted ? 0 : this.waiting);
    const total = `${number.toLocaleString("en")} ${number === 1 ? "row" : "rows"}`;
    const cut = number > this.limit;
    this.find(".count").textContent = cut ? `First ${this.limit} of ${total}` : total;
    this.find(".more").hidden = !cut;
  }

  line(row) {
    const show = this.inFigure.get(row);
    const line = make("tr", { className: row === this.chosen ? "chosen" : "" });
    for (const { cells, header, is } of this.columns) {
      const link = { type: "button", className: "gene-link", title: "Show in the figure" };
      const content = show && is("title") ? make("button", link, cells[row]) : cells[row];
      line.append(make("td", { className: header.className }, content));
    }
    line.querySelector("button")?.addEventListener("click", show);
    return line;
  }

  reveal(row) {
    if (this.search) this.search.value = "";
    this.chosen = row;
    this.draw();
    const line = this.find("tr.chosen");
    line.scrollIntoView({ block: "center" });
    line.querySelector("button")?.focus({ preventScroll: true });
  }

  // What a gene's card says of it.
  facts(row) {
    return this.columns
      .filter(({ is, name, cells }) => !is("minor") && !is("naming") && name !== "role" && cells[row])
      .map(({ name, cells }) => [name, cells[row]]);
  }
}
