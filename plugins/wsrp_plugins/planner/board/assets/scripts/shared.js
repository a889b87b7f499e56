// The report's drawing code, and the few small parts that the board adds to it.
import { amount, html, svg } from "../../../report/assets/scripts/dom.js";

export * from "../../../report/assets/scripts/dom.js";
export { barLabel, makeBars, packed } from "../../../report/assets/scripts/bars.js";
export { readDay } from "../../../report/assets/scripts/day.js";
export { makeMap } from "../../../report/assets/scripts/map.js";
export { plot } from "../../../report/assets/scripts/plots.js";
export { makeSearch } from "../../../report/assets/scripts/search.js";
export { readWeek } from "../../../report/assets/scripts/week.js";
export { makeClientGrid, makeWorkerGrid } from "../../../report/assets/scripts/week_grids.js";

export const icon = (name) => svg("svg", { class: "icon", "aria-hidden": true }, svg("use", { href: `#icon-${name}` }));
export const tag = (text, tone = "") => html("b", { class: `tag ${tone}` }, text);
export const nameOf = (visit) => visit.client ?? visit.id;
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const hours = (minutes) => `${amount(minutes / 60, 1)} h`;

export function signed(value, digits = 0) {
  const text = Math.abs(value).toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  return (/[1-9]/.test(text) ? (value < 0 ? "−" : "+") : "") + text;
}

export function avatar(round) {
  const words = round.worker.match(/[\p{L}\p{N}]+/gu) ?? ["?"];
  const letters = words.length > 1 ? [[...words[0]][0], [...words.at(-1)][0]] : [...words[0]].slice(0, /\d/.test(words[0]) ? 3 : 2);
  return html("span", { class: "avatar", style: `--colour:${round.colour}`, "aria-hidden": true }, letters.join(""));
}
