// What is drawn along a day's time axis. `dress(node, call, round)` may add to each visit's bar.
import { byStart } from "./day.js";
import { amount, html, joined } from "./dom.js";

export const barLabel = (visit) => (visit.client ?? visit.id).replace(/^(Mrs?|Ms|Miss|Mx|Dr)\.? /, ""); // Bars are short.

export function makeBars({ ticks, now }, dress) {
  const LABEL_PIXELS = 46;
  const [opens, closes] = [ticks[0].minute, ticks.at(-1).minute];
  const percent = (minutes) => `${((100 * minutes) / (closes - opens)).toFixed(3)}%`;

  function bar(kind, from, to, title, label) {
    const [start, end] = [Math.max(from, opens), Math.min(to, closes)];
    const style = `left:${percent(start - opens)};width:${percent(end - start)}`;
    return end > start && html("div", { class: kind, style, ...(title && { title }) }, label && html("span", {}, label));
  }

  function visitBar(call, isFaded, round) {
    const { visit, start, remark } = call;
    const kinds = { flagged: remark, critical: visit.isCritical, changed: visit.isChanged, past: visit.isPast, faded: isFaded };
    const title = joined([
      visit.client, `${visit.id}, ${visit.when}`, visit.address, visit.isCritical && "Time-critical",
      visit.window && `May start ${visit.window}`, visit.team.map((round) => round.worker).join(", "), remark,
    ], "\n");
    const node = bar(joined(["visit", ...Object.keys(kinds).filter((kind) => kinds[kind])]), start, start + visit.duration, title, barLabel(visit));
    if (node) dress?.(node, call, round);
    return node;
  }

  const nowLine = (label) => now && now.minute >= opens && now.minute <= closes &&
    html("div", { class: "now", style: `left:${percent(now.minute - opens)}` }, label && html("b", {}, label));

  function workerBars(round, isLit) {
    const last = round.calls.at(-1);
    return [
      ...(round.spans ?? [[opens, closes]]).map(([from, to]) => bar("shift", from, to)),
      ...round.absences.map(({ since, until, label }) => bar("absent", since ?? opens, until ?? closes, label, label)),
      ...round.rests.map(({ start, end, when }) => bar("rest", start, end, `Break, ${when}`)),
      ...round.calls.map((call) => bar("drive", call.setsOut, call.setsOut + call.journey)),
      last && bar("drive", last.start + last.visit.duration, round.back),
      round.overtime && bar("overtime", round.back - round.overtime, round.back, `${amount(round.overtime)} min of overtime`),
      ...round.calls.map((call) => visitBar(call, !isLit(round, call.visit), round)),
      nowLine(),
    ];
  }

  const tickLabels = () => [
    ...ticks.map(({ minute, label }) => html("span", { style: `left:${percent(minute - opens)}` }, label)), nowLine(now?.label),
  ];

  // Every tick has a line, but only as many have a label as there is room for.
  function thinLabels(box) {
    const room = box.querySelector(".axis .track")?.clientWidth / (ticks.length - 1);
    const step = ticks[1].minute - opens;
    const every = [1, 2, 3, 4, 6].find((count) => count * room >= LABEL_PIXELS) ?? 12;
    box.querySelectorAll(".axis span").forEach((label, index) => {
      const isUnderNow = now && (Math.abs(ticks[index].minute - now.minute) / step) * room < LABEL_PIXELS - 4;
      label.hidden = (ticks[index].minute / step) % every !== 0 || Boolean(isUnderNow);
    });
  }

  return { opens, closes, tick: percent(ticks[1].minute - opens), bar, visitBar, workerBars, nowLine, tickLabels, thinLabels };
}

// Rows in which no two visits overlap. Those that would need more rows than this are left out.
export function packed(visits, most) {
  const rows = [];
  for (const visit of [...visits].sort(byStart)) {
    const free = rows.find((row) => row.at(-1).start + row.at(-1).duration <= visit.start);
    if (free) free.push(visit);
    else if (rows.length < most) rows.push([visit]);
  }
  return rows;
}
