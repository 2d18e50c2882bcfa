// A drawn subnetwork that can be explored. The drawing is the very one that the buttons save.
const ZOOM_STEP = 1.4;
const MOST_ZOOM = 6;
const DRAG_PIXELS = 4;

const namesOf = ({ label, node }) => [label.toLowerCase(), node.toLowerCase()];

// What became of one of the user's genes that no figure or table shows.
function fateOf(name) {
  const isNamed = (names) => names.some((each) => each.toLowerCase() === name);
  if (JSON.parse(document.querySelector("#hits").textContent).some(isNamed)) return "One of your hits, but not drawn here";
  const lost = [...document.querySelectorAll(".left-out span")].map((each) => each.textContent.split(", "));
  return lost.some(isNamed) ? "Left out: it matched no node" : "";
}

class Explorer {
  constructor(figure, tables, everyTable) {
    this.figure = figure;
    this.tables = tables;
    this.everyTable = everyTable;
    this.frame = figure.querySelector(".frame");
    this.svg = figure.querySelector("svg");
    this.search = figure.querySelector("input");
    this.status = figure.querySelector(".count");
    const { genes, edges } = JSON.parse(figure.querySelector("script").textContent);
    const part = (name) => this.svg.querySelector(`[data-part="${name}"]`);
    const lines = part("edges")?.querySelectorAll(":scope > path, use") ?? [];
    this.genes = genes.map((gene, index) => this.adopt(gene, part(`gene-${index}`), part(`name-${index}`)));
    this.edges = edges.map((ends, index) => ({ ends: ends.map((end) => this.genes[end]), line: lines[index] }));
    this.genes[0].element.tabIndex = 0;
    this.chosen = null;
    this.zoom = 1;

    this.svg.setAttribute("role", "group");
    figure.querySelector(".controls").hidden = false;
    this.search.addEventListener("input", () => this.choose(null));
    this.search.addEventListener("keydown", ({ key }) => key === "Enter" && this.openFound());
    for (const [name, factor] of [["in", ZOOM_STEP], ["out", 1 / ZOOM_STEP], ["reset", 0]]) {
      figure.querySelector(`.zoom-${name}`).addEventListener("click", () => this.zoomBy(factor));
    }
    this.frame.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    this.frame.addEventListener("pointerdown", (event) => this.drag(event));
    this.frame.addEventListener("click", ({ target }) => {
      if (!this.dragged && !target.closest(".gene")) this.choose(null);
    });
    this.frame.scrollLeft = (this.frame.scrollWidth - this.frame.clientWidth) / 2;
  }

  adopt(gene, element, name) {
    gene.element = element;
    element.append(name);
    element.classList.add("gene");
    element.setAttribute("role", "link");
    element.setAttribute("aria-label", `${gene.label}: ${gene.role}`);
    element.tabIndex = -1;
    const enter = () => (this.light(gene), this.describe(gene));
    const leave = () => (this.light(this.chosen), tip.hide());
    element.addEventListener("pointerenter", ({ pointerType }) => pointerType === "touch" || enter());
    element.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || leave());
    element.addEventListener("focus", enter);
    element.addEventListener("blur", leave);
    element.addEventListener("click", () => {
      if (this.dragged) return;
      // A finger cannot hover, so its first tap shows the card.
      if (this.touched && this.chosen !== gene) this.choose(gene), this.describe(gene);
      else this.openRow(gene);
    });
    element.addEventListener("keydown", (event) => this.key(event, gene));
    this.tables[gene.table].inFigure.set(gene.row, () => this.show(gene));
    return gene;
  }

  key(event, gene) {
    const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    if (step) this.genes.at((this.genes.indexOf(gene) + step) % this.genes.length).element.focus();
    else if (event.key === "Enter") this.openRow(gene);
    else return;
    event.preventDefault();
  }

  describe(gene) {
    const facts = this.tables[gene.table].facts(gene.row);
    const card = [
      make("strong", {}, gene.label),
      gene.node === gene.label ? "" : ` (${gene.node})`,
      make("div", {}, gene.role),
      make("dl", {}, ...facts.flatMap(([name, value]) => [make("dt", {}, name), make("dd", {}, value)])),
      make("small", {}, this.touched ? "Tap again for its row" : "Click for its row"),
    ];
    tip.show(gene.element, card, [...this.svg.querySelectorAll(".gene.near")]);
  }

  // The genes that the search box names, an exact match first.
  found() {
    const wanted = this.search.value.trim().toLowerCase();
    const exact = (gene) => namesOf(gene).includes(wanted);
    const found = this.genes.filter((gene) => wanted && namesOf(gene).some((n) => n.includes(wanted)));
    return found.sort((a, b) => exact(b) - exact(a));
  }

  // The table and row of a gene that is searched for but not drawn.
  undrawn() {
    const rows = [...this.tables, ...this.everyTable].map((table) => [table, table.matches(this.search.value)[0][0]]);
    return rows.find(([, row]) => row !== undefined);
  }

  // Bring out a gene with its neighbours or, without one, what the search found.
  light(gene) {
    const own = this.edges.filter(({ ends }) => ends.includes(gene));
    const marked = new Set(gene ? [gene] : this.found());
    const near = new Set([...marked, ...own.flatMap(({ ends }) => ends)]);
    this.svg.classList.toggle("dimmed", marked.size > 0);
    for (const each of this.genes) {
      each.element.classList.toggle("marked", marked.has(each));
      each.element.classList.toggle("near", near.has(each));
    }
    for (const { ends, line } of this.edges) line?.classList.toggle("near", ends.includes(gene));
  }

  choose(gene) {
    this.chosen = gene;
    this.light(gene);
    const found = this.found();
    this.status.textContent = this.outcome(found);
    if (gene ?? found[0]) this.centre(gene ?? found[0]);
  }

  // RAD5 is not drawn just because RAD51 is.
  outcome(found) {
    const wanted = this.search.value.trim().toLowerCase();
    if (!wanted) return "";
    const share = found.length ? `${found.length} of ${this.genes.length} genes` : "";
    if (found.length && namesOf(found[0]).includes(wanted)) return share;
    if (this.undrawn()) return `${fateOf(wanted) || "Not drawn"}: press Enter for its row`;
    return fateOf(wanted) || share || "Not drawn";
  }

  centre({ element }) {
    const [box, frame] = [element.getBoundingClientRect(), this.frame.getBoundingClientRect()];
    const within = box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
    if (within) return;
    this.frame.scrollLeft += (box.left + box.right - frame.left - frame.right) / 2;
    this.frame.scrollTop += (box.top + box.bottom - frame.top - frame.bottom) / 2;
  }

  show(gene) {
    this.search.value = "";
    this.choose(gene);
    gene.element.scrollIntoView({ block: "center", inline: "nearest" });
    gene.element.focus({ preventScroll: true });
  }

  openRow(gene) {
    this.choose(gene);
    tip.hide();
    this.tables[gene.table].reveal(gene.row);
  }

  openFound() {
    const [gene] = this.found();
    const wanted = this.search.value.trim().toLowerCase();
    const [table, row] = (wanted && this.undrawn()) || [];
    if (table && !(gene && namesOf(gene).includes(wanted))) table.reveal(row);
    else if (gene) this.openRow(gene);
  }

  // The drawing grows inside a frame that keeps its height, about a point that stays in place.
  zoomBy(factor, point) {
    const frame = this.frame.getBoundingClientRect();
    const [x, y] = point ?? [(frame.left + frame.right) / 2, (frame.top + frame.bottom) / 2];
    const before = this.svg.getBoundingClientRect();
    const zoom = Math.min(Math.max(this.zoom * factor, 1), MOST_ZOOM);
    this.frame.style.setProperty("--zoomed-width", `${(before.width * zoom) / this.zoom}px`);
    if (this.zoom === 1) this.frame.style.setProperty("--frame-height", `${frame.height}px`);
    this.zoom = zoom;
    this.frame.classList.toggle("zoomed", zoom > 1);
    const after = this.svg.getBoundingClientRect();
    this.frame.scrollLeft += after.left + ((x - before.left) * after.width) / before.width - x;
    this.frame.scrollTop += after.top + ((y - before.top) * after.height) / before.height - y;
  }

  // The wheel alone scrolls the page. A pinch on a trackpad arrives as Ctrl and the wheel.
  wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const turn = Math.min(Math.max(-event.deltaY / 40, -1), 1);
    this.zoomBy(ZOOM_STEP ** turn, [event.clientX, event.clientY]);
  }

  // A finger pans by scrolling the frame, which the browser does.
  drag(start) {
    this.dragged = false;
    this.touched = start.pointerType === "touch";
    if (this.touched || start.button !== 0 || start.target === this.frame) return;
    const { scrollLeft, scrollTop } = this.frame;
    const stop = new AbortController();
    const move = ({ clientX, clientY }) => {
      const [dx, dy] = [clientX - start.clientX, clientY - start.clientY];
      this.dragged ||= Math.hypot(dx, dy) > DRAG_PIXELS;
      if (this.dragged) this.frame.scrollTo(scrollLeft - dx, scrollTop - dy);
    };
    addEventListener("pointermove", move, { signal: stop.signal });
    addEventListener("pointerup", () => stop.abort(), { signal: stop.signal });
  }
}
