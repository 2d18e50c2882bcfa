// The place on the page for one input: paste it, name it or drop it, and answer what it asks.

import { ROLES, counted, summary } from "./choices.js";
import { $, say } from "./dom.js";
import { CHOOSE, Questions } from "./questions.js";
import { Source } from "./source.js";

const MOST_LISTS = 10;
const WARNING = "Warning: ";
const UNCLEAR_SPECIES = "Your gene names fit several species. Choose yours.";
// A second network copies these answers from the first, so that the two are comparable.
const ABOUT_EDGES = /^(edge|meaning|least)/;

export class Slot {
  section = $("#slot").content.firstElementChild.cloneNode(true);
  /** Its place in the present analysis: `label`, `help`, `isOptional`, `canPaste`, `takesSets`, `besideGenes`, `onlyPValues`, `offersDesktop`, `needsSpecies`. */
  place = {};
  /** The first network, whose edges the others' follow until the user says otherwise. */
  leader = null;
  #catalogue;

  /** Without a `role` it is a plain file, which only the job reads. */
  constructor(key, role, catalogue, onChange, onDesktop) {
    this.key = key;
    this.role = role;
    this.source = new Source(Boolean(role), role === "sets" ? "My second list" : "My genes", onChange);
    this.#catalogue = catalogue;
    this.section.id = `slot-${key}`;
    $(".remove", this.section).onclick = () => this.source.clear();
    $("textarea", this.section).oninput = ({ target }) => this.source.setText(target.value);
    $(".from-desktop", this.section).onclick = onDesktop;
    this.#acceptFiles();
  }

  get kind() {
    return this.source.contents?.kind;
  }

  /** The options that this slot's questions replace. If it can ask nothing, it replaces none. */
  get covers() {
    const { problem, contents } = this.source;
    const own = Object.keys(this.reading().labels);
    if (problem || (contents && this.role !== "network" && !own.some((name) => name !== "sheet"))) return [];
    const isTheGenes = (name) => name === "id_column" && this.role === "sets" && this.place.besideGenes;
    return ROLES[this.role].covers.filter((name) => !isTheGenes(name));
  }

  /** Its `questions`, the `fields` that their answers amount to, their `labels`, and what is `lacking`. */
  reading() {
    const { dataset, picked, desktop } = this.source.state;
    const contents = dataset ? this.#catalogue.contents(dataset) : { ...desktop, ...this.source.contents };
    const followed = Object.entries(this.leader?.source.state.picked ?? {}).filter(([key]) => ABOUT_EDGES.test(key));
    const questions = new Questions({ ...Object.fromEntries(followed), ...picked });
    const sheets = contents.sheets ?? [];
    const sheet = sheets.length > 1 ? questions.pick("sheet", "Sheet", [CHOOSE, ...sheets], "", { sets: "sheet" }) : "";
    const { fields = {}, labels, lacking } = ROLES[this.role]?.choose(questions, contents, this.place) ?? {};
    return {
      questions,
      fields: { ...fields, [this.role === "network" ? "sheet" : `${this.role}_sheet`]: sheet },
      labels: { ...labels, ...questions.labels },
      lacking: contents.kind === "workbook" ? `Choose a “Sheet” of ${this.source.name}.` : lacking,
    };
  }

  /** Fill in a name such as string:human, unless the user has made a choice of their own. */
  suggest(name) {
    const { state, activity } = this.source;
    if (!state.decided && !state.file && !activity && state.dataset !== name) this.source.setName(name, false);
  }

  show() {
    const { source, section, place } = this;
    const part = (selector) => $(selector, section);
    const holdsFile = Boolean(source.state.file) && !source.isPasted;
    const canPaste = (place.canPaste || source.isPasted) && !holdsFile;
    const canName = this.#catalogue.has(this.role) && !holdsFile && !source.isPasted;
    const doubt = this.#doubt();
    const settled = source.problem ? "unreadable" : doubt ? "doubtful" : source.isGiven ? "ready" : "empty";
    section.dataset.state = source.activity ? "busy" : settled;
    section.classList.toggle("holds-file", holdsFile);

    part("h2").textContent = place.label;
    part("h2").classList.toggle("optional", Boolean(place.isOptional));
    part("input[type=file]").ariaLabel = `${place.label}: choose a file`;
    Object.assign(part(".remove"), { hidden: !source.isGiven, ariaLabel: `Remove ${place.label}` });
    Object.assign(part("textarea"), { hidden: !canPaste, ariaLabel: `${place.label}: paste them` });
    if (part("textarea").value !== source.state.text) part("textarea").value = source.state.text;
    part(".named").hidden = !canName;
    if (canName) this.#catalogue.offer(part(".named"), this.role, source.state.dataset, (name) => source.setName(name));

    const invitation = canPaste || canName ? "Or drop a file, or browse" : "Drop a file, or browse";
    part(".drop b").textContent = holdsFile ? source.name : invitation;
    say(part(".drop small"), source.isGiven ? "" : [place.help, ROLES[this.role]?.hint].filter(Boolean).join(" "));
    const taken = this.role === "network" ? "Use the network that is open in Cytoscape" : "Use the selection or a column in Cytoscape";
    part(".from-desktop").textContent = source.state.desktop ? "Take it from Cytoscape again" : taken;
    part(".from-desktop").hidden = !place.offersDesktop || (holdsFile && !source.state.desktop);
    say(part(".found"), source.activity || this.#found());
    say(part(".caution"), doubt || (this.role === "network" && source.state.desktop?.warnings.join(" ")));
    say(part(".problem"), source.refusal || source.problem);
    this.reading().questions.show(part(".reading"), (key, value) => source.answer(key, value));
  }

  #found() {
    const { state, contents } = this.source;
    if (state.dataset) {
      const isGuess = !state.decided && this.role === "network";
      return (isGuess ? "The species is a guess from your gene names.\n" : "") + this.#catalogue.describe(state.dataset);
    }
    if (!contents) return this.place.needsSpecies && this.#catalogue.has(this.role) ? UNCLEAR_SPECIES : "";
    if (state.desktop && this.role === "weights") return `${counted(state.desktop.selected, "selected node")}, when it was taken`;
    // A network's notes depend on options that are not chosen yet. The report will show them.
    const notes = this.role === "network" ? [] : (contents.notes ?? []);
    return [summary(contents), ...notes.map((note) => note.replace(WARNING, ""))].join("\n");
  }

  #doubt() {
    const { kind, sets, numeric_node_attributes: attributes } = this.source.contents ?? {};
    if (this.role === "weights" && sets > MOST_LISTS) {
      const count = sets.toLocaleString("en");
      return `Each of these ${count} gene sets would be analysed alone. For a collection, choose a “Question” about gene sets.`;
    }
    const fits = (this.role === "weights" && attributes?.length) || (kind === "gene sets" && this.place.takesSets);
    if (!kind || fits || [...ROLES[this.role].kinds, "workbook"].includes(kind)) return "";
    const found = { weights: "a table of genes", "gene sets": kind, ontology: "an ontology" }[kind] ?? `a ${kind}`;
    return `This looks like ${found}. Is it the right one for “${this.place.label}”?`;
  }

  #acceptFiles() {
    const [zone, input] = [$(".drop", this.section), $("input", this.section)];
    input.onchange = () => {
      if (input.files.length) this.source.setFile(input.files[0]);
      // So that choosing the same file again, after editing it, counts as a change.
      input.value = "";
    };
    this.section.ondragover = () => zone.classList.add("over");
    this.section.ondragleave = () => zone.classList.remove("over");
    this.section.ondrop = ({ dataTransfer }) => {
      zone.classList.remove("over");
      if (dataTransfer.files.length) this.source.setFile(dataTransfer.files[0]);
    };
  }
}
