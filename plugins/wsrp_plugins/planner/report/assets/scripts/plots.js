// The search's progress, from search_data() of page_data.py.
import { amount, extent, html, roundStep, svg } from "./dom.js";

export function plotSearch(convergence, diversity, data) {
  plot(convergence, data.best, { until: data.seconds, bound: data.bound, absent: "This run recorded no progress." });
  plot(diversity, data.diversity, { until: data.seconds, fromZero: true, absent: "This method records no diversity." });
}

// A series against the seconds of search, as a staircase, with a dashed line for a bound.
export function plot(box, points, { until, bound = null, fromZero = false, absent }) {
  if (!points.length) return box.append(html("p", { class: "empty" }, absent));
  const [WIDTH, HEIGHT, RIGHT, TOP, BOTTOM, LETTER] = [400, 190, 386, 22, 168, 7];
  const seconds = Math.max(until, points.at(-1)[0]) || 1;
  let [low, high] = extent([...points.map(([, value]) => value), ...(bound ? [bound] : [])]);
  if (fromZero) [low, high] = [0, high || 1];
  if (high - low <= 1e-9 * Math.abs(high)) [low, high] = [low - 1, high + 1];

  // The first plans can cost many times the last, which would flatten all that follows.
  const isLog = low >= 1 && high > 20 * low;
  const warp = isLog ? Math.log : (value) => value;
  const y = (value) => BOTTOM - ((BOTTOM - TOP) * (warp(value) - warp(low))) / (warp(high) - warp(low));

  function ticks(from, to) {
    const step = roundStep((to - from) / 3);
    const first = Math.ceil(from / step);
    return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
  }

  const levels = isLog ? ticks(Math.log10(low), Math.log10(high)).map((power) => Number((10 ** power).toPrecision(1))) : ticks(low, high);
  const left = Math.max(62, ...levels.map((level) => LETTER * (amount(level, 4).length + 1)));
  const x = (time) => (left + ((RIGHT - left) * time) / seconds).toFixed(1);
  const steps = points.map(([time, value]) => `H${x(time)}V${y(value).toFixed(1)}`).join("");
  box.append(svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${box.id} over the run` },
    levels.flatMap((level) => [
      svg("path", { class: "grid", d: `M${left} ${y(level)}H${RIGHT}` }),
      svg("text", { x: left - 6, y: y(level) + 4, "text-anchor": "end" }, amount(level, 4)),
    ]),
    ticks(0, seconds).map((time) => svg("text", { x: x(time), y: HEIGHT - 4, "text-anchor": "middle" }, `${amount(time, 4)} s`)),
    svg("path", { class: "line", d: `M${x(points[0][0])} ${y(points[0][1])}${steps}H${RIGHT}` }),
    bound && [
      svg("path", { class: "bound", d: `M${left} ${y(bound)}H${RIGHT}` }),
      svg("text", { x: RIGHT, y: TOP - 10, "text-anchor": "end" }, `dashed: lower bound, ${amount(bound, 2)}`),
    ]));
}
