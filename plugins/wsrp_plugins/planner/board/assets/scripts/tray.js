// The panel's lists: the unfilled visits with their reasons and all else that needs attention, or what a search found.
import { report } from "./events.js";
import { action, andMore, folded, problemCard, section, visitRow } from "./parts.js";
import { startSearch } from "./planning.js";
import { amount, avatar, button, counted, hours, html, icon, joined, nameOf, tag } from "./shared.js";
import { board, choose, onDay } from "./store.js";

const MOST_FOUND = 60;
const tile = (label, value, note) => html("div", {}, html("dt", {}, label), html("dd", {}, value, note && html("small", {}, note)));

export function trayPage() {
  const { plan, tab } = board;
  const isHere = (day) => !Number.isInteger(tab) || day === undefined || day === tab;
  const here = plan.problems.filter((one) => isHere(one.day));
  const [unfilled, others] = [here.filter((one) => one.slots), here.filter((one) => !one.slots)];
  const cancelled = board.days.flatMap((day, number) => (isHere(number) ? day.cancelled.map((one) => cancelledRow(one, number)) : []));
  const { places, visits, workers, care, travel, km, cost } = plan.totals;
  const elsewhere = plan.problemCount - here.length;
  return [
    !plan.isPlanned && html("div", { class: "calm" }, icon("plan"), html("h2", {}, "Ready to plan"),
      html("p", {}, `${counted(visits, "visit")} and ${counted((board.week ?? board.days[0]).rounds.length, "carer")} were read.`),
      Object.assign(action(`Plan the ${plan.isWeek ? "week" : "day"}`, startSearch), { className: "primary" })),
    plan.isPlanned && html("dl", { class: "tiles" },
      tile("Places covered", amount(places - plan.totals.uncovered), `of ${amount(places)}`), tile("Care", hours(care), `by ${counted(workers, "carer")}`),
      tile("Travel", km ? `${amount(km)} km` : hours(travel), km && `in ${hours(travel)}`), tile("Pay and travel", amount(cost, cost < 1000 ? 2 : 0), `for the ${plan.isWeek ? "week" : "day"}`)),
    plan.isPlanned && !here.length && html("div", { class: "calm good" }, icon("good"), html("h2", {}, elsewhere ? "Nothing to do on this day" : "Every visit is covered"),
      html("p", {}, Number.isInteger(tab) ? "Drag a visit to move it, or choose one to see who else could make it." : "Choose a day to move visits, or a name to see their week.")),
    unfilled.length && section("Unfilled", unfilled.length, unfilled.map(problemCard)),
    others.length && section("Needs attention", others.length, others.map(problemCard)),
    elsewhere > 0 && html("p", { class: "why" }, `${counted(elsewhere, "more problem")} ${Number.isInteger(tab) && plan.isWeek ? "in the week" : "not listed here"}.`),
    cancelled.length && section("Cancelled", cancelled.length, cancelled),
    folded("Notes", plan.notes, plan.notes.length < 4),
    folded("What was assumed", plan.assumptions),
  ];
}

const cancelledRow = (visit, day) => html("div", { class: "item" },
  html("span", {}, html("b", {}, nameOf(visit)), html("small", {}, joined([onDay(day), visit.client && visit.id], " · "))),
  visit.isOurs ? action("Put back", () => report("reinstated", { visit, day })) : tag("In the file"));

export function foundPage() {
  const { workers, visits } = board.found;
  const dayOf = new Map(board.days.flatMap((day, number) => day.visits.map((visit) => [visit, number])));
  const rows = visits.map((visit) => [visit, dayOf.get(visit)]).sort((a, b) => a[1] - b[1]).slice(0, MOST_FOUND);
  return [
    !workers.length && !visits.length && html("div", { class: "calm" }, icon("search"), html("h2", {}, "Nothing matches")),
    workers.length && section("Carers", workers.length, workers.slice(0, MOST_FOUND).map((round) =>
      button([avatar(round), html("span", {}, html("b", {}, round.worker), html("small", {}, round.absence || round.load))], () => choose({ worker: round.worker }), { class: "item" })),
    andMore(workers.length - MOST_FOUND)),
    visits.length && section("Visits", visits.length, rows.map(([visit, day]) => visitRow(visit, day)), andMore(visits.length - rows.length)),
  ];
}
