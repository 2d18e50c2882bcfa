// Text reaches the page only as text nodes, never as HTML: file and column names are the user's.

export const $ = (selector, within = document) => within.querySelector(selector);
export const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Show a message in a paragraph, or hide the paragraph if there is none. */
export function say(paragraph, message) {
  paragraph.hidden = !message;
  // Unchanged text is left alone, or a screen reader would read it out again.
  if (paragraph.textContent === (message || "")) return paragraph;
  // A line break in 4.1e-30 would leave 4.1 on one line and 30 on the next.
  const parts = (message || "").split(/(\d[\d.]*e-\d+)/);
  paragraph.replaceChildren(
    ...parts.map((part, index) => (index % 2 ? element("span", { className: "number" }, part) : part)),
  );
  return paragraph;
}

/** Like replaceChildren, but the focus is not lost if nothing changes. */
export function arrange(parent, children) {
  const isSame = parent.children.length === children.length && children.every((c, n) => parent.children[n] === c);
  if (!isSame) parent.replaceChildren(...children);
}

let fieldCount = 0;

/** A control under its label, with any help below. */
export function field(label, control, help = "") {
  control.id = `field-${++fieldCount}`;
  const parts = [element("label", { htmlFor: control.id }, label), control];
  if (help) {
    parts.push(element("small", { id: `${control.id}-help` }, help));
    control.setAttribute("aria-describedby", `${control.id}-help`);
  }
  return element("div", { className: "field" }, ...parts);
}

/** `choices` are pairs of a value and its text. */
export const select = (choices, chosen) =>
  element("select", {}, ...choices.map(([value, text]) => new Option(text, value, false, value === chosen)));

/** Bring into sight the controls that a message names. */
export function unfoldNamed(message) {
  for (const label of $$("#form :is(label[for], .slot h2)")) {
    if (message.includes(`“${label.textContent}”`)) label.closest("details")?.setAttribute("open", "");
  }
}
