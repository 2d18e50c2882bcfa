// The form of the chosen analysis, derived from its declaration, and the request that it makes.

import { $, arrange, say, unfoldNamed } from "./dom.js";
import { Options, helpOf } from "./options.js";
import { Slot } from "./slot.js";

const SIDES = "abcdef";
const ORDER = ["weights", "network", "sets"];
// The optional files that most people want come first.
const FIRST_FILES = ["aliases", "labels", "background"];
const networkKey = (side) => `network-${side}`;
const isBlank = (value) => value === "" || value?.length === 0;

export class Form {
  #analyses;
  #catalogue;
  #readsDesktop;
  #onChange;
  #options = new Options(() => this.#refresh());
  // Every slot that has been needed. They keep what they hold when the question changes.
  #slots = new Map();
  /** For each input of the present analysis: its `slot`, its `field`, whether that takes `several`, and `isMain`. */
  #places = [];
  #networksWanted = 1;
  #isUpdating = false;

  constructor(analyses, catalogue, readsDesktop, onChange) {
    [this.#analyses, this.#catalogue, this.#readsDesktop, this.#onChange] = [analyses, catalogue, readsDesktop, onChange];
    $("#analysis").append(...analyses.map(({ name, question }) => new Option(question, name)));
    $("#analysis").onchange = () => this.#update(() => this.#options.draw(this.analysis));
    $("#another").onclick = () => this.#update(() => (this.#networksWanted = this.#networks.length + 1));
    $("#swapped button").onclick = () => this.#swap();
    this.#options.draw(this.analysis);
  }

  get analysis() {
    return this.#analyses.find(({ name }) => name === $("#analysis").value);
  }

  get isBusy() {
    return this.#places.some(({ slot }) => slot.source.activity);
  }

  get isEmpty() {
    return !this.#places.some(({ slot }) => slot.source.isGiven);
  }

  /** What the job should know besides its `fields`: where its network is open, and if nobody chose its gene sets. */
  get circumstances() {
    const { desktop } = this.#networks[0].source.state;
    const sets = this.#withRole("sets");
    const isSuggested = sets?.place.isOptional && sets.source.state.dataset && !sets.source.state.decided;
    return { ...(desktop && { desktop: { suid: desktop.suid, name: desktop.name } }), ...(isSuggested && { sets_optional: true }) };
  }

  /** The inputs, as in "genes.txt on string:human". */
  get subject() {
    const names = (isNetwork) =>
      this.#places
        .filter(({ slot, isInput }) => isInput && slot.source.isGiven && (slot.role === "network") === isNetwork)
        .map(({ slot }) => slot.source.name);
    return [names(false), names(true)].map((each) => each.join(" and ")).filter(Boolean).join(" on ");
  }

  /** All that `restore` needs; with `shownOnly`, no file that the present analysis leaves out. */
  save(shownOnly = false) {
    const slots = shownOnly ? this.#places.map(({ slot }) => slot) : [...this.#slots.values()];
    const sources = slots.map(({ key, role, source }) => ({ key, role, ...source.state }));
    return structuredClone({ analysis: this.analysis.name, options: this.#options.picked, sources });
  }

  restore({ analysis, options = {}, sources = [] }) {
    this.#update(() => {
      if (this.#analyses.some(({ name }) => name === analysis)) $("#analysis").value = analysis;
      this.#networksWanted = 1;
      this.#options.picked = { ...options };
      this.#options.draw(this.analysis);
      for (const { source } of this.#slots.values()) source.restore();
      for (const { key, role, ...state } of sources) this.#slot(key, role).source.restore(state);
    });
    $("#extras").open ||= this.#places.some(({ slot, isMain }) => !isMain && slot.source.isGiven);
  }

  async settle() {
    while (this.isBusy) await Promise.all(this.#places.map(({ slot }) => slot.source.settle()));
  }

  /** Call this once a job uses the uploads, so that they are not deleted when replaced. */
  keepFiles() {
    for (const { slot } of this.#places) slot.source.keep();
  }

  /** Why it cannot be run yet, if it cannot. */
  get obstacle() {
    const lacking = this.#places.filter(({ slot, isNeeded }) => isNeeded && !slot.source.isGiven);
    if (lacking.length) return `Still needed: ${lacking.map(({ slot }) => `“${slot.place.label}”`).join(" and ")}.`;
    const swapped = this.#swapped;
    // A table of sets can look like an edge list, and the reverse, so that case is only a caution.
    if (swapped && swapped[0].kind !== "gene sets") return "Swap the two files first.";
    const [{ fields, conflict }, set] = [this.#gather(), this.#options.fields];
    for (const { slot, field } of this.#places) {
      const { problem } = slot.source;
      // The file was first read without options. If the user has set one that may help, let the job try.
      const couldMend = ({ name, type, label, inputs }) =>
        problem.includes(`“${label}”`) ? name in (type === "file" ? fields : set) : name in set && inputs.includes(field);
      if (problem && !this.analysis.options.some(couldMend)) return `${slot.source.name} cannot be read as it is.`;
      const { lacking } = slot.reading();
      if (lacking) return lacking;
    }
    return conflict;
  }

  get fields() {
    return this.#gather().fields;
  }

  /** The label of each field that the form shows, for the service to use in its messages. */
  get labels() {
    const labels = this.#options.labels;
    for (const { slot, field } of this.#places.toReversed()) {
      const own = slot.reading().labels;
      Object.assign(labels, own, { [field]: slot.place.label });
      const side = SIDES[this.#networks.indexOf(slot)];
      for (const name of side ? Object.keys(own) : []) labels[`${name}_${side}`] = own[name];
    }
    return labels;
  }

  #gather() {
    const { inputs, options } = this.analysis;
    const declared = new Set([...inputs, ...options].map(({ name }) => name));
    const given = this.#places.filter(({ slot }) => slot.source.value);
    const networks = given.filter(({ slot }) => slot.role === "network");
    const fields = this.#options.fields;
    let conflict = "";
    for (const place of given) {
      const { slot, field, several } = place;
      fields[field] = several ? [...(fields[field] ?? []), slot.source.value] : slot.source.value;
      const side = networks.length > 1 && SIDES[networks.indexOf(place)];
      const reading = slot.reading();
      for (const [own, value] of Object.entries(reading.fields).filter(([, each]) => !isBlank(each))) {
        const name = side && declared.has(`${own}_${side}`) ? `${own}_${side}` : own;
        const label = reading.labels[own] ?? "Sheet";
        if (!declared.has(name)) conflict = `This question cannot use “${label}” for ${slot.source.name}.`;
        else if (Array.isArray(value)) fields[name] = [...(fields[name] ?? []), ...value];
        else if ((fields[name] ??= value) !== value) conflict = `“${label}” must be the same for each file.`;
      }
    }
    return { fields, conflict };
  }

  get #networks() {
    return this.#places.map(({ slot }) => slot).filter(({ role }) => role === "network");
  }

  #withRole(role) {
    return this.#places.find(({ slot }) => slot.role === role)?.slot;
  }

  #slot(key, role) {
    if (!this.#slots.has(key)) {
      const slot = new Slot(key, role, this.#catalogue, () => this.#refresh(), () => this.#takeFromDesktop(slot));
      this.#slots.set(key, slot);
    }
    return this.#slots.get(key);
  }

  /** The open network, as it is now. Its selection becomes the genes, unless the user has others. */
  #takeFromDesktop(asking) {
    const network = asking.role === "network" ? asking : this.#networks[0];
    const genes = network === this.#networks[0] ? this.#withRole("weights") : null;
    asking.source.askDesktop(({ file, ...desktop }) => {
      const { state, isGiven } = genes?.source ?? {};
      const follows = genes && (genes === asking || state.desktop || (desktop.selected && (!isGiven || state.isExample)));
      this.#update(() => {
        for (const { source } of follows ? [network, genes] : [network]) {
          const picked = source.state.desktop?.suid === desktop.suid ? source.state.picked : {};
          source.restore({ file, desktop, picked, decided: true });
        }
      });
    });
  }

  /** Drop what made sense only beside an input that has since been replaced. */
  #dropLeftovers() {
    const sources = [...this.#slots.values()].filter(({ role }) => role).map(({ source }) => source);
    const hasOwn = sources.some(({ state, value, isPasted }) => state.decided && !state.isExample && (value || isPasted));
    for (const source of sources) if (hasOwn && source.state.isExample) source.restore();
    const genes = this.#withRole("weights")?.source;
    if (genes?.state.desktop && genes.value !== this.#networks[0].source.value) genes.restore();
  }

  #refresh() {
    if (!this.#isUpdating) this.#update(() => {});
  }

  /** Make any number of changes, and then show the outcome once. */
  #update(change) {
    this.#isUpdating = true;
    try {
      change();
      this.#places = this.#placesNeeded();
      this.#dropLeftovers();
      this.#suggestNames();
    } finally {
      this.#isUpdating = false;
    }
    this.#show();
    this.#onChange();
  }

  #placesNeeded() {
    const { analysis } = this;
    const besideGenes = [...analysis.inputs, ...analysis.options].some(({ role }) => role === "weights");
    const onlyPValues = analysis.options.some(({ name, choices }) => name === "transform" && String(choices) === "neglog10");
    const places = [];
    const add = (key, role, place, more) => {
      const slot = Object.assign(this.#slot(key, role), { place: { besideGenes, ...place } });
      places.push({ slot, isMain: Boolean(role), ...more });
      return slot;
    };
    const networks = [];
    for (const { name, role, label, help, required, multiple } of analysis.inputs) {
      const more = { field: name, several: multiple, isInput: true, isNeeded: required || role === "weights" };
      if (role !== "network") {
        add(name, role, { label, onlyPValues, canPaste: besideGenes, isOptional: !more.isNeeded }, more);
        continue;
      }
      const filled = [...SIDES].findLastIndex((side) => this.#slots.get(networkKey(side))?.source.isGiven) + 1;
      const count = multiple ? Math.max(filled, this.#networksWanted) : 1;
      for (let n = 0; n < count; n++) {
        const side = SIDES[networks.length];
        const own = count > 1 ? `${label} ${side.toUpperCase()}` : label;
        const place = { label: own, isOptional: n > 0, takesSets: /gene sets/i.test(help) };
        networks.push(add(networkKey(side), role, place, { ...more, isNeeded: required && !n }));
      }
    }
    for (const slot of networks.slice(1)) slot.leader = networks[0];
    const early = ({ name }) => [...FIRST_FILES, name].indexOf(name);
    const files = analysis.options.filter(({ type, side }) => type === "file" && !side);
    for (const option of files.toSorted((one, other) => early(one) - early(other))) {
      const place = { label: option.label, help: helpOf(option, analysis), isOptional: Boolean(option.role) };
      // Genes that are optional here share their slot with every other question's genes.
      const areGenes = option.role === "weights";
      add(areGenes ? "weights" : option.name, option.role, { ...place, canPaste: areGenes }, { field: option.name, several: option.multiple });
    }
    const order = ({ slot }) => [...ORDER, slot.role].indexOf(slot.role);
    return places.sort((one, other) => order(one) - order(other));
  }

  /** The genes suggest a species' network, and that network the same species' gene sets. */
  #suggestNames() {
    const [genes, network, sets] = ORDER.map((role) => this.#withRole(role));
    const catalogue = this.#catalogue;
    if (genes && !genes.source.activity) network?.suggest(catalogue.nameFor("network", genes.source.contents?.species));
    if (network) network.place.needsSpecies = genes?.source.contents?.species === null;
    sets?.suggest(catalogue.nameFor("sets", catalogue.named(network?.source.state.dataset)?.species));
  }

  #show() {
    const slots = (isMain) => this.#places.filter((place) => place.isMain === isMain).map(({ slot }) => slot);
    const [main, extra] = [slots(true), slots(false)];
    $("#purpose").textContent = this.analysis.summary;
    arrange($("#inputs"), main.map(({ section }) => section));
    arrange($("#extras > div"), extra.map(({ section }) => section));
    const isOpen = Boolean(this.#networks[0].source.state.desktop);
    for (const slot of [...main, ...extra]) {
      slot.place.offersDesktop = this.#readsDesktop && (slot.role === "network" || (slot.role === "weights" && isOpen));
      slot.show();
    }
    const given = extra.filter(({ source }) => source.isGiven).length;
    const names = extra.slice(0, FIRST_FILES.length).map(({ place }) => place.label.toLowerCase());
    $("#extras summary").textContent = `More files: ${names.join(", ")}…${given ? ` (${given} added)` : ""}`;
    $("#extras").hidden = !extra.length;

    const unreadable = main.filter(({ source }) => source.problem);
    const covered = (each) => each.flatMap(({ covers }) => covers);
    this.#options.show(new Set(covered(main.filter(({ role }) => !unreadable.some((slot) => slot.role === role)))));
    for (const { source } of unreadable) unfoldNamed(source.problem);

    const takesSeveral = this.analysis.inputs.some(({ role, multiple }) => role === "network" && multiple);
    $("#another").hidden = !takesSeveral || this.#networks.length === SIDES.length;
    const swapped = this.#swapped?.map(({ place }) => `“${place.label}”`);
    $("#swapped").hidden = !swapped;
    say($("#swapped span"), swapped && `The files under ${swapped.join(" and ")} look swapped.`);
    say($("#unalike"), this.#unalike);
  }

  /** A network's slot that holds genes, and a slot for genes that holds a network. */
  get #swapped() {
    const network = this.#networks.find(({ kind }) => ["gene list", "weights", "gene sets"].includes(kind));
    const genes = this.#places.find(({ slot }) => slot.role !== "network" && slot.kind === "network")?.slot;
    return network && genes && [network, genes];
  }

  #swap() {
    const [one, other] = this.#swapped.map(({ source }) => source);
    const states = [other, one].map(({ state }) => ({ ...state, picked: { sheet: state.picked.sheet } }));
    this.#update(() => [one, other].forEach((source, place) => source.restore(states[place])));
  }

  get #unalike() {
    const ready = this.#networks.filter(({ source, kind }) => source.value && !source.activity && kind !== "gene sets");
    const isMeasured = (slot) => ["edge_score", "edge_length"].some((name) => slot.reading().fields[name]);
    const [measured, plain] = [ready.find(isMeasured), ready.find((slot) => !isMeasured(slot))];
    if (!measured || !plain) return "";
    return `“${measured.place.label}” has an edge column and “${plain.place.label}” has none. That alone can make them differ.`;
  }
}
