// A week as a table with a column for each day: by worker, and by client.
// `choose(item)` follows a click on a name, and `open(number, item)` one on a day's cell.
import { button, counted, extent, filled, html, joined, refill } from "./dom.js";
import { makeRoving } from "./roving.js";

function makeGrid(box, days, items, { headings, name, cell, total }, { choose, open, signal }) {
  const OPEN_ROWS = 24; // More than this scroll inside the box, and get their days when they come near.
  const dayLink = (number, attributes, ...children) => html("a", { href: `#day-${number + 1}`, tabindex: -1, ...attributes }, ...children);
  const waiting = new Map(); // The rows whose days are not drawn yet.
  const watcher = new IntersectionObserver((entries) => entries.forEach((entry) => entry.isIntersecting && fill(entry.target)), { root: box, rootMargin: "800px" });
  addEventListener("beforeprint", () => [...waiting.keys()].forEach(fill), { signal });

  function fill(node) {
    const item = waiting.get(node);
    if (!waiting.delete(node)) return;
    watcher.unobserve(node);
    node.children[1].replaceWith(...days.map((day, number) => {
      const [kind, ...children] = cell(item, number);
      return html("td", { class: kind }, dayLink(number, { "data-day": day.brief, onclick: () => open(number, item) }, ...children));
    }));
  }

  function row(item) {
    const opener = item.hasSheet ? button(name(item), () => choose(item), { class: "link", "aria-pressed": false }) : name(item);
    const node = html("tr", { class: item.isTroubled ? "troubled" : "" },
      html("th", { scope: "row" }, opener), html("td", { colspan: days.length }), html("td", { class: "sum" }, ...total(item)));
    waiting.set(node, item);
    watcher.observe(node);
    return node;
  }

  const rows = new Map(items.map((item) => [item, row(item)]));
  const head = [headings[0], ...days.map((day, number) => dayLink(number, {}, day.label)), headings[1]];
  const body = html("tbody");
  filled(box, {}, [html("table", { style: `--days:${days.length}` }, html("thead", {}, html("tr", {}, head.map((text) => html("th", { scope: "col" }, text)))), body)]);
  const stopAt = makeRoving(box, "button");
  // After End, the rows above would grow as they are drawn, and push the focus out of view.
  body.addEventListener("focusin", ({ target }) => {
    const index = target.closest("tr").sectionRowIndex;
    [...body.rows].slice(Math.max(0, index - 2 * OPEN_ROWS), index + 1).forEach(fill);
  });
  return {
    show(shown) {
      for (const item of shown.slice(0, OPEN_ROWS)) fill(rows.get(item));
      refill(body, shown.map((item) => rows.get(item)));
      box.classList.toggle("long", shown.length > OPEN_ROWS);
      stopAt();
    },
    mark(chosen) {
      for (const [item, node] of rows) if (item.hasSheet) node.firstChild.firstChild.ariaPressed = item === chosen;
    },
  };
}

export function makeWorkerGrid(box, week, actions, noun = "Worker") {
  const calls = week.rounds.flatMap((person) => person.calls);
  const [opens, closes] = extent(calls.flatMap((call) => [call.start, call.start + call.visit.duration]));
  const percent = (minutes) => `${((100 * minutes) / (closes - opens || 1)).toFixed(1)}%`;

  // Every day is on one scale, so that early and late shifts show at a glance.
  const strip = (round) => html("span", { class: "strip", style: `--colour:${round.colour}` },
    round.calls.map((call) => html("i", { style: `left:${percent(call.start - opens)};width:${percent(call.visit.duration)}` })));

  function cell(person, number) {
    const { when, note, round, isOff } = person.shifts[number];
    if (!when) return [round?.absence && !isOff ? "free away" : "free", note];
    const remark = joined([round.remark, ...round.calls.map((call) => call.remark)], "\n");
    const flag = remark ? html("b", { class: "flag", title: remark }, "!")
      : round.calls.some((call) => call.visit.isChanged) && html("b", { class: "flag new", title: "Changed" }, "•");
    return ["", html("time", {}, when), flag, strip(round),
      html("small", {}, note), round.absence && html("small", { class: "away" }, round.absence)];
  }

  const total = (person) => [
    html("b", {}, person.load),
    "share" in person && html("span", { class: `strip meter${person.share < 1 ? " short" : ""}` }, html("i", { style: `width:${100 * Math.min(1, person.share)}%` })),
    html("small", {}, person.worked),
  ];
  const headings = [noun, week.rounds.some((person) => "share" in person) ? "Care, of contract" : "Care"];
  return makeGrid(box, week.days, week.rounds, { headings, name: (person) => person.worker, cell, total }, actions);
}

export function makeClientGrid(box, week, actions, noun = "Worker") {
  function entry(visit) {
    const lack = visit.isCancelled ? "Cancelled" : visit.unfilled && (visit.team.length ? `${visit.unfilled} short` : visit.isOptional ? "Skipped" : "Unfilled");
    const kinds = joined(["entry", visit.isChanged && "changed", (visit.isPast || visit.isCancelled) && "over"]);
    return html("span", { class: kinds, title: joined([visit.id, visit.when, ...visit.team.map((round) => round.worker), visit.isChanged && "changed"], ", ") },
      html("time", {}, visit.at ?? visit.when.slice(0, 5)),
      html("span", {}, visit.team.map((round) => html("span", { class: "who", style: `--colour:${round.colour}` }, round.worker)),
        lack && html("b", { class: `tag ${visit.isCancelled || visit.isOptional ? "warn" : "bad"}` }, lack)));
  }

  const cell = (client, number) => [client.days[number].length ? "" : "none", ...client.days[number].map(entry)];
  const total = ({ sees, limit }) => [
    sees && html("b", { class: sees > (limit ?? Infinity) ? "over-limit" : "" }, counted(sees, noun.toLowerCase())),
    Number.isInteger(limit) && html("small", {}, `at most ${limit}`),
  ];
  return makeGrid(box, week.days, week.clients, { headings: ["Client", "Sees"], name: (client) => client.name, cell, total }, actions);
}
