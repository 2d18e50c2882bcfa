// A control for each option that an analysis declares, made from its type alone.

import { $, element, field, select } from "./dom.js";

const USUAL = ["", "(the usual)"];
const SEPARATOR = ";";
const FLAG = /--[a-z][a-z-]*/g;
// The form asks for a sheet under its workbook, so these options get no control here.
const SHEETS = /(^|_)sheet$/;

/** An option's help, with labels for its flags. A sentence about a flag that the form lacks is left out. */
export function helpOf(option, analysis) {
  const labelOf = (flag) => analysis.options.find((each) => each.flag === flag)?.label;
  return option.help
    .replace(/\s*\[default: (.*)\]/, " Usually: $1.")
    .split(/(?<=\.) /)
    .filter((sentence) => (sentence.match(FLAG) ?? []).every(labelOf))
    .join(" ")
    .replace(FLAG, (flag) => `“${labelOf(flag)}”`);
}

export class Options {
  /** What the user has set, as text by name. It carries over to analyses with the same option. */
  picked = {};
  #controls = [];
  #onChange;

  constructor(onChange) {
    this.#onChange = onChange;
  }

  draw(analysis) {
    const offered = analysis.options.filter(({ type, side, name }) => type !== "file" && !side && !SHEETS.test(name));
    this.#controls = offered.map((option) => this.#make(option, analysis));
    const groups = new Map();
    for (const { option, box } of this.#controls.filter(({ option }) => option.suggested === null)) {
      const readers = analysis.inputs.filter(({ name }) => option.inputs.includes(name));
      const isAboutNetworks = readers[0]?.role === "network";
      const title = readers.length ? `Reading ${isAboutNetworks ? "networks and files" : "genes"}` : "The analysis";
      groups.set(title, [...(groups.get(title) ?? []), box]);
    }
    const group = ([title, boxes]) =>
      element("fieldset", {}, element("legend", {}, title), element("div", { className: "fields" }, ...boxes));
    $("#more > div").replaceChildren(...[...groups].map(group));
    const inView = this.#controls.filter(({ option }) => option.suggested !== null);
    $("#suggested").replaceChildren(...inView.map(({ box }) => box));
  }

  /** Hide the options that an input's own questions cover. */
  show(covered) {
    for (const { option, box, control } of this.#controls) box.hidden = control.disabled = covered.has(option.name);
    const count = this.#changed.filter(({ option }) => option.suggested === null).length;
    $("#more summary span").textContent = count ? ` (${count} changed)` : "";
  }

  /** The values of the options that differ from their defaults. */
  get fields() {
    return Object.fromEntries(this.#changed.map(({ option, control }) => [option.name, parse(option, textOf(control))]));
  }

  get labels() {
    return Object.fromEntries(this.#shown.map(({ option }) => [option.name, option.label]));
  }

  get #shown() {
    return this.#controls.filter(({ box }) => !box.hidden);
  }

  get #changed() {
    return this.#shown.filter(({ option, control }) => !["", String(option.default)].includes(textOf(control)));
  }

  #make(option, analysis) {
    const control = controlFor(option);
    const initial = String(option.suggested ?? option.default ?? "");
    setText(control, this.picked[option.name] ?? initial);
    if (control.type === "select-one" && control.selectedIndex < 0) setText(control, initial);
    control.name = option.name;
    control.oninput = () => {
      this.picked[option.name] = textOf(control);
      this.#onChange();
    };
    const several = option.multiple && option.type !== "choice" && !/commas/.test(option.help);
    const help = helpOf(option, analysis) + (several ? " Separate several by semicolons." : "");
    const box = field(option.label, control, help);
    box.classList.toggle("tick", control.type === "checkbox");
    return { option, control, box };
  }
}

function controlFor({ type, choices, multiple, minimum, maximum, default: usual }) {
  if (type === "boolean" && usual !== null) return element("input", { type: "checkbox" });
  if (type === "boolean") return select([USUAL, ["true", "Yes"], ["false", "No"]]);
  if (type === "choice") {
    const pairs = choices.map((choice) => [choice, choice]);
    return Object.assign(select(usual === null && !multiple ? [USUAL, ...pairs] : pairs), { multiple });
  }
  if (type === "text" || multiple) return element("input", { type: "text" });
  return element("input", { type: "number", step: type === "integer" ? 1 : "any", min: minimum ?? "", max: maximum ?? "" });
}

function textOf(control) {
  if (control.type === "checkbox") return String(control.checked);
  return control.multiple ? [...control.selectedOptions].map(({ value }) => value).join(SEPARATOR) : control.value.trim();
}

function setText(control, text) {
  if (control.type === "checkbox") control.checked = text === "true";
  else if (!control.multiple) control.value = text;
  else for (const choice of control.options) choice.selected = text.split(SEPARATOR).includes(choice.value);
}

function parse({ type, multiple }, text) {
  const one = { boolean: (each) => each === "true", integer: Number, number: Number }[type] ?? String;
  return multiple ? text.split(SEPARATOR).map((each) => each.trim()).filter(Boolean).map(one) : one(text);
}
