// Questions about one input. They are asked anew whenever an answer changes, so that each can
// depend on those before it. Only what the user picked is stored; all else follows from the file.

import { $, $$, element, field, select } from "./dom.js";

export const CHOOSE = ["", "(choose)"];

export class Questions {
  #picked;
  #asked = [];

  constructor(picked) {
    this.#picked = picked;
  }

  /**
   * Adds a question and returns its answer. A choice is a name, or a value and its text. In `more`,
   * `sets` names the job's field, `fold` is a title to fold it under, and `beside` keeps it on the same line.
   */
  pick(key, label, choices, initial, more = {}) {
    const pairs = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
    const value = [this.#picked[key], initial].find((each) => pairs.some(([one]) => one === each)) ?? pairs[0][0];
    this.#asked.push({ key, label, pairs, value, ...more });
    return value;
  }

  enter(key, label, type, initial, more = {}) {
    const value = this.#picked[key] ?? initial;
    this.#asked.push({ key, label, type, value, ...more });
    return value.trim();
  }

  /** The label of each field, for the service to use in its messages. */
  get labels() {
    const named = this.#asked.flatMap(({ sets, label }) => sets?.split(" ").map((name) => [name, label]) ?? []);
    return Object.fromEntries(named);
  }

  /** Controls are replaced only if the questions differ, so that typing is not disturbed. */
  show(container, onAnswer) {
    const shape = JSON.stringify(this.#asked.map(({ value, ...rest }) => rest));
    if (container.dataset.shape !== shape) this.#draw(container, onAnswer);
    container.dataset.shape = shape;
    $$("[data-key]", container).forEach((control) => {
      const { value } = this.#asked.find(({ key }) => key === control.dataset.key);
      if (control.value !== value) control.value = value;
    });
  }

  #draw(container, onAnswer) {
    const focused = container.contains(document.activeElement) && document.activeElement.dataset.key;
    const unfolded = $$("details[open] summary", container).map((each) => each.textContent);
    const folds = new Map();
    let line;
    container.replaceChildren();
    for (const { key, label, pairs, type, placeholder = "", fold, beside } of this.#asked) {
      const control = pairs ? select(pairs) : element("input", { type, step: "any", placeholder });
      control.dataset.key = key;
      control[pairs ? "onchange" : "oninput"] = () => onAnswer(key, control.value);
      if (fold && !folds.has(fold)) {
        folds.set(fold, element("details", { open: unfolded.includes(fold) }, element("summary", {}, fold)));
      }
      if (!beside) (folds.get(fold) ?? container).append((line = element("div", { className: "row" })));
      line.append(field(label, control));
    }
    container.append(...folds.values());
    if (focused) $(`[data-key="${focused}"]`, container)?.focus();
  }
}
