// What a search found, in words: each worker's day, and each visit's time and team.
import { amount, button, counted, html, joined, refill } from "./dom.js";

export function showFound(box, query, found, { choose, widen }) {
  const { workers, visits } = found;
  const MOST_LISTED = 100; // A first letter finds thousands.
  const opener = (round) => button(round.worker, () => choose(round), { class: "link" });
  const tag = (text, tone = "") => html("b", { class: `tag ${tone}` }, text);

  function workerRow(round) {
    const visits = round.calls.length ? `has ${counted(round.calls.length, "visit")}` : "has no visits";
    return html("li", {}, html("span", { class: "all" },
      round.hasSheet ? opener(round) : html("b", {}, round.worker), ` ${round.hasSheet ? visits : "is off today"} `,
      round.absence ? tag(round.absence, "warn") : html("small", {}, round.load)));
  }

  const visitRow = (visit) => html("li", { class: visit.isPast || visit.isCancelled ? "over" : "" },
    html("time", {}, visit.team.length || !visit.window ? visit.when : visit.window),
    html("span", {}, html("b", {}, visit.client ?? visit.id), " ", html("small", {}, joined([visit.address, visit.client && visit.id], " · "))),
    html("span", { class: "team" }, visit.team.map(opener),
      visit.unfilled && tag(visit.team.length ? `${amount(visit.unfilled)} short` : "Unfilled", "bad"),
      visit.isCancelled && tag("Cancelled", "warn"), visit.isPast && tag("Started")));

  const rows = [...workers.slice(0, MOST_LISTED).map(workerRow), ...visits.slice(0, MOST_LISTED).map(visitRow)];
  const remark = rows.length < workers.length + visits.length && `the first ${amount(rows.length)} are listed`;
  refill(box, foundHeading(query, found, widen, remark), rows.length && html("ul", { class: "found" }, rows));
}

export function foundHeading(query, { workers, visits, looser }, widen, remark) {
  const words = joined([workers.length && counted(workers.length, "worker"), visits.length && counted(visits.length, "visit")], " and ");
  return html("h2", {}, html("span", { role: "status" }, words ? `Found ${words}` : `Nothing matches “${query}”`),
    remark && html("small", {}, remark), looser && button(`Show ${amount(looser)} more like it`, widen));
}

// Leaves the rows of a section that are about these visits or workers, and makes its count agree.
export function makeFilter(section) {
  const rows = [...section.querySelectorAll("[data-about]")].map((node) => [node, ...JSON.parse(node.dataset.about)]);
  return (found) => {
    const [visits, workers] = found ? [new Set(found.visits.map((visit) => visit.id)), new Set(found.workers.map((round) => round.worker))] : [];
    for (const [node, ids, names] of rows) {
      node.hidden = Boolean(found) && !ids.some((id) => visits.has(id)) && !names.some((name) => workers.has(name));
    }
    const left = rows.filter(([node]) => !node.hidden).length;
    section.querySelector(".tally").textContent = (found ? `${amount(left)} of ` : "") + amount(rows.length);
    section.hidden = !left;
  };
}
