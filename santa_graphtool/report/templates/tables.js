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

    this.headers.forEach((header, index) => {
      header.replaceChildren(make("button", { type: "button" }, header.textContent));
      header.addEventListener("click", () => this.sort(index));
    });
    this.search?.addEventListener("input", () => {
      this.chosen = null;
      this.find(".scroller").scrollTop = 0;
      this.draw();
    });
    this.everyColumn?.addEventListener("change", () => this.draw());
    this.find(".more").addEventListener("click", () => {
      this.limit *= 2;
      this.draw();
    });
  }

  sort(index) {
    const header = this.headers[index];
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of this.headers) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const { order } = this.columns[index];
    // Blanks go last either way.
    const key = (row) => (order[row] === null ? this.rows.length : sign * order[row]);
    this.rows.sort((a, b) => key(a) - key(b) || a - b);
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
    const total = `${kept.length.toLocaleString("en")} ${kept.length === 1 ? "row" : "rows"}`;
    const cut = kept.length > this.limit;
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
