// Making elements, and wording numbers. Users' text only ever becomes text nodes.
export function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else if (name === "style") node.style.cssText = value; // A strict content security policy refuses the attribute.
    else node.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child) node.append(child);
  return node;
}
export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
export const button = (label, onclick, attributes = {}) => html("button", { type: "button", onclick, ...attributes }, label);
export const refill = (node, ...children) => (node.replaceChildren(), filled(node, {}, children));
export const byId = (id) => document.getElementById(id);
export const joined = (parts, separator = " ") => parts.filter(Boolean).join(separator);

const formats = [0, 1, 2, 3, 4].map((digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits }));
export const amount = (value, digits = 0) => formats[digits].format(value);
export const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;

// Math.min(...values) overflows the stack on a very large day.
export const extent = (values) =>
  values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);

// The largest of 1, 2, 5, 10, 20, 50... that is at most this.
export function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((factor) => factor * power <= most) ?? 1);
}
