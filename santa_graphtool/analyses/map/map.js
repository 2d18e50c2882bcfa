// The map, drawn again on a canvas so that it stays sharp when zoomed. Paper gets the figure itself.
((figure) => addEventListener("DOMContentLoaded", () => {
  const data = JSON.parse(figure.querySelector("script").textContent);
  const { page, ids, points, edges, regions } = data;
  const labels = data.labels ?? ids;
  const [ZOOM_STEP, MOST_ZOOM, DRAG_PIXELS, MOST_NAMES] = [1.5, 60, 4, 400];
  const genes = ids.map((_, gene) => gene).sort((a, b) => data.degree[b] - data.degree[a]);
  const members = regions.map((_, region) => genes.filter((gene) => data.region[gene] === region));
  const view = { zoom: 1, x: 0, y: 0 }; // x and y are the top left corner, on the page.
  let [chosen, marked, boxes, dragged, waiting] = [null, new Set(), [], false, false];

  const button = (text, onclick, more) => make("button", { type: "button", className: "button", onclick, ...more }, text);
  const search = make("input", { type: "search", placeholder: "Find genes or a term", ariaLabel: "Find genes or a term on the map" });
  const status = make("span", { className: "count", role: "status" });
  const listed = regions.flatMap(({ title }, value) => (members[value].length ? [make("option", { value }, title)] : []));
  const menu = make("select", { ariaLabel: "Region" }, make("option", { value: "" }, "Choose a region"), ...listed);
  const canvas = make("canvas", { role: "img", ariaLabel: "The map", tabIndex: 0 });
  const card = make("div", { className: "region-card", ariaLive: "polite" });
  const hint = "Click a region for its terms and genes. Zoom with Ctrl and the wheel, and drag to pan.";
  const zooms = [
    button("+", () => zoomBy(ZOOM_STEP), { ariaLabel: "Zoom in" }),
    button("−", () => zoomBy(1 / ZOOM_STEP), { ariaLabel: "Zoom out" }),
    button("Reset zoom", () => zoomBy(0)),
  ];
  figure.prepend(make("div", { className: "map" }, make("div", { className: "controls" }, search, menu, status, ...zooms), canvas, card));
  document.head.append(make("style", {}, `
    .map .controls { column-gap: 6px; }
    .map select { max-width: 14em; padding: 4px; font: inherit; }
    .map canvas { display: block; box-sizing: border-box; width: 100%; aspect-ratio: ${page[0]} / ${page[1]}; outline: 1px solid var(--line); cursor: pointer; touch-action: pan-y; }
    .map canvas:focus-visible { outline: 2px solid var(--blue); }
    .map canvas.zoomed { touch-action: none; }
    .region-card { margin: 8px 0 12px; font-size: 13.5px; }
    .region-card :is(p, ul) { margin: 4px 0; }
    .region-card .genes { max-height: 7.5em; overflow: auto; }
    @media screen { .map ~ .frame, .map ~ figcaption .hint { display: none; } }
    @media print { .map { display: none; } }`));

  const scale = () => (canvas.clientWidth / page[0]) * view.zoom;
  const onScreen = (x, y, by = scale()) => [(x - view.x) * by, (y - view.y) * by];
  const radius = () => Math.min((data.dot * scale()) / view.zoom ** 0.5 / 2, 7);

  function draw() {
    waiting = false;
    const [width, height, by, dot] = [canvas.clientWidth, canvas.clientHeight, scale(), radius()];
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const at = ids.map((_, gene) => onScreen(points[2 * gene], points[2 * gene + 1], by));
    const seen = at.map(([x, y]) => x > 0 && y > 0 && x < width && y < height);
    const isLit = (gene) => (chosen === null ? !marked.size : data.region[gene] === chosen) || marked.has(gene);
    const stroke = (colour, alpha, keep) => {
      Object.assign(pen, { strokeStyle: colour, globalAlpha: alpha, lineWidth: 0.6 });
      for (let end = 0; end < edges.length; end += 2) {
        if (!keep(edges[end], edges[end + 1])) continue;
        pen.beginPath();
        pen.moveTo(...at[edges[end]]);
        pen.lineTo(...at[edges[end + 1]]);
        pen.stroke();
      }
    };
    const faint = Math.min(((1500 + edges.length / 50) * view.zoom ** 0.6) / edges.length, 0.35);
    stroke("#7c848c", faint, (a, b) => seen[a] && seen[b]);
    if (marked.size === 1 && data.hasAllEdges) stroke("#1b1f23", 0.6, (a, b) => marked.has(a) || marked.has(b));
    for (const gene of [...genes.filter((g) => !isLit(g)), ...genes.filter(isLit), ...marked]) {
      if (!seen[gene]) continue;
      pen.globalAlpha = marked.has(gene) ? 1 : !isLit(gene) ? 0.2 : chosen === null ? data.strength[gene] : 1;
      pen.fillStyle = regions[data.region[gene]].colour;
      pen.beginPath();
      pen.arc(...at[gene], marked.has(gene) ? dot + 2.5 : dot, 0, 2 * Math.PI);
      pen.fill();
      Object.assign(pen, { strokeStyle: "#1b1f23", lineWidth: 1.5 });
      if (marked.has(gene)) pen.stroke();
    }

    // Text goes only where there is still room: for the genes found, the regions, then other genes.
    Object.assign(pen, { globalAlpha: 1, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    boxes = [];
    const write = (lines, [x, y], size, region) => {
      pen.font = `${size}px Arial, sans-serif`;
      const pad = region ? 0.25 * size : 1;
      const [w, h] = [Math.max(...lines.map((line) => pen.measureText(line).width)) / 2 + pad, 0.55 * size * lines.length + pad];
      if (boxes.some((box) => Math.abs(box.x - x) < box.w + w && Math.abs(box.y - y) < box.h + h)) return;
      boxes.push({ x, y, w, h, region });
      if (region) {
        Object.assign(pen, { fillStyle: "#ffffffe6", strokeStyle: regions[region].colour, lineWidth: 1.4 });
        pen.beginPath();
        pen.roundRect(x - w, y - h, 2 * w, 2 * h, 3);
        pen.fill();
        pen.stroke();
      }
      Object.assign(pen, { fillStyle: "#1b1f23", strokeStyle: "white", lineWidth: 3 });
      lines.forEach((line, row) => {
        const place = [line, x, y + 1.1 * size * (row - (lines.length - 1) / 2)];
        if (!region) pen.strokeText(...place);
        pen.fillText(...place);
      });
    };
    const name = (size) => (gene) => write([labels[gene]], [at[gene][0], at[gene][1] - dot - 9], size);
    [...marked].filter((gene) => seen[gene]).slice(0, MOST_NAMES).forEach(name(13));
    const size = Math.max((6.5 * by) / view.zoom, 9);
    const labelled = [...regions.keys()].filter((region) => regions[region].label);
    Object.assign(pen, { strokeStyle: "#1b1f23", lineWidth: 0.7 });
    pen.beginPath();
    for (const region of labelled) for (const [end, place] of regions[region].places.entries()) pen[end ? "lineTo" : "moveTo"](...onScreen(...place, by));
    pen.stroke();
    for (const region of labelled) write(regions[region].label, onScreen(...regions[region].places[0], by), size, region);
    const lit = genes.filter((gene) => seen[gene] && (isLit(gene) || marked.size));
    if (view.zoom > 1 && lit.length <= 3 * MOST_NAMES) lit.filter((gene) => !marked.has(gene)).slice(0, MOST_NAMES).forEach(name(11));
  }

  function redraw() {
    view.x = Math.min(Math.max(view.x, 0), page[0] * (1 - 1 / view.zoom));
    view.y = Math.min(Math.max(view.y, 0), page[1] * (1 - 1 / view.zoom));
    canvas.classList.toggle("zoomed", view.zoom > 1);
    if (!waiting) requestAnimationFrame(draw);
    waiting = true;
  }

  function zoomBy(factor, [x, y] = [canvas.clientWidth / 2, canvas.clientHeight / 2]) {
    const before = scale();
    view.zoom = Math.min(Math.max(view.zoom * factor, 1), MOST_ZOOM);
    view.x += x / before - x / scale();
    view.y += y / before - y / scale();
    redraw();
  }

  function choose(region) {
    chosen = region;
    menu.value = region ?? "";
    if (region === null) card.replaceChildren(make("p", {}, hint));
    else {
      const { title, terms, lists } = regions[region];
      const names = members[region].map((gene) => labels[gene]).sort((a, b) => a.localeCompare(b, "en"));
      const unnamed = region ? make("p", {}, "No gene set is enriched here.") : "";
      card.replaceChildren(
        make("strong", {}, `${title} (${names.length.toLocaleString("en")} genes)`),
        terms.length ? make("ul", {}, ...terms.map((term) => make("li", {}, term))) : unnamed,
        lists.length ? make("p", {}, `Enriched in: ${lists.join(", ")}`) : "",
        make("p", { className: "genes", tabIndex: 0 }, names.join(", ")),
      );
    }
    redraw();
  }

  // Whole names first, then the regions' terms, then parts of names.
  function find() {
    const text = search.value.trim().toLowerCase();
    const words = new Set([text, ...text.split(/[\s,;]+/)]);
    const named = (test) => (text ? genes.filter((gene) => test(labels[gene].toLowerCase()) || test(ids[gene].toLowerCase())) : []);
    let found = named((name) => words.has(name));
    const places = regions.map(({ names }) => names.findIndex((name) => name.toLowerCase().includes(text)));
    const holding = [...regions.keys()].filter((n) => text && !found.length && places[n] >= 0).sort((a, b) => places[a] - places[b]);
    if (!found.length && !holding.length) found = named((name) => name.includes(text));
    marked = new Set(found);
    const many = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
    if (holding.length) status.textContent = `In region${holding.length > 1 ? "s" : ""} ${holding.join(", ")}`;
    else status.textContent = !text ? "" : found.length ? many(found.length, "gene") : "Not on the map";
    if (found.length === 1) {
      view.x = points[2 * found[0]] - page[0] / view.zoom / 2;
      view.y = points[2 * found[0] + 1] - page[1] / view.zoom / 2;
    } else if (text) view.zoom = 1;
    choose(found.length === 1 ? data.region[found[0]] : (holding[0] ?? null));
  }

  function nearest({ offsetX, offsetY }) {
    const by = scale();
    let [best, least] = [null, radius() + 12];
    for (const gene of genes) {
      const [x, y] = onScreen(points[2 * gene], points[2 * gene + 1], by);
      const distance = Math.hypot(x - offsetX, y - offsetY);
      if (distance < least) [best, least] = [gene, distance];
    }
    return best;
  }

  search.addEventListener("input", find);
  menu.addEventListener("change", () => choose(menu.value ? Number(menu.value) : null));
  canvas.addEventListener("click", (event) => {
    if (dragged) return;
    const label = boxes.find(({ x, y, w, h, region }) => region && Math.abs(x - event.offsetX) < w && Math.abs(y - event.offsetY) < h);
    choose(label?.region ?? data.region[nearest(event)] ?? null);
  });
  canvas.addEventListener("dblclick", ({ offsetX, offsetY }) => zoomBy(ZOOM_STEP ** 2, [offsetX, offsetY]));
  canvas.addEventListener("pointerdown", (event) => {
    dragged = false;
    const [start, stop] = [{ ...view }, new AbortController()];
    const move = ({ clientX, clientY }) => {
      const [dx, dy] = [clientX - event.clientX, clientY - event.clientY];
      dragged ||= Math.hypot(dx, dy) > DRAG_PIXELS;
      if (dragged) Object.assign(view, { x: start.x - dx / scale(), y: start.y - dy / scale() }), redraw();
    };
    addEventListener("pointermove", move, { signal: stop.signal });
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => stop.abort(), { signal: stop.signal });
  });
  canvas.addEventListener("pointermove", (event) => {
    const gene = nearest(event);
    canvas.title = gene === null ? "" : `${labels[gene]}${labels[gene] === ids[gene] ? "" : ` (${ids[gene]})`}\n${regions[data.region[gene]].title}`;
  });
  // The wheel alone scrolls the page. A pinch on a trackpad arrives as Ctrl and the wheel.
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomBy(ZOOM_STEP ** Math.min(Math.max(-event.deltaY / 40, -1), 1), [event.offsetX, event.offsetY]);
  }, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!step || view.zoom === 1) return;
    event.preventDefault();
    Object.assign(view, { x: view.x + (60 * step[0]) / scale(), y: view.y + (60 * step[1]) / scale() });
    redraw();
  });
  new ResizeObserver(redraw).observe(canvas);
  choose(null);
}))(document.currentScript.closest("figure"));
