// A carer's page, with their round and its map, and a client's, with their week.
import { report } from "./events.js";
import { addVisit } from "./new_visit.js";
import { action, facts, pageTitle, section, visitRow, warning } from "./parts.js";
import { avatar, html, joined, makeMap } from "./shared.js";
import { board, onDay, roundOf, shownDay } from "./store.js";

export function carerPage({ worker }) {
  const day = shownDay();
  const [round, person] = [roundOf(worker), board.week?.rounds.find((one) => one.worker === worker)];
  if (!round) return pageTitle(worker, "No longer on the list");
  const isWhole = !Number.isInteger(board.tab);
  const awayOn = board.days.findIndex((_, number) => number >= day && roundOf(worker, number)?.isAway && roundOf(worker, number).absence);
  const tell = (kind, on = day) => () => report(kind, { worker, day: on });
  const rowsOn = (number) => (roundOf(worker, number)?.calls ?? []).map(({ visit }, index) =>
    visitRow(visit, number, { from: worker, withDay: false, lead: !isWhole && html("b", { class: "rank stop", style: `--colour:${round.colour}` }, String(index + 1)) }));
  return [
    pageTitle(worker, isWhole ? person.worked : joined([onDay(day), round.isOff ? "Off" : round.hours], " · "), avatar(round)),
    ...[(isWhole ? person : round).absence, !isWhole && round.remark].map((text) => text && warning(text)),
    facts([["This day", !isWhole && round.load], ["This week", person?.load], ["Breaks", !isWhole && round.rests.map((rest) => rest.when).join(", ")], ["Skills", round.skills?.join(", ")]]),
    html("div", { class: "actions" }, action("Off sick", tell("sick"), "sick"), awayOn >= 0 && action("Back", tell("back", awayOn), "good"), action("Shift", tell("shift"), "shift")),
    !isWhole && round.calls.length && mapOf(board.days[day], round),
    ...(isWhole ? board.days.map((_, number) => number) : [day]).map((number) => {
      const rows = rowsOn(number);
      return rows.length && section(isWhole ? onDay(number) : "Round", rows.length, rows);
    }),
  ];
}

function mapOf(day, round) {
  const box = html("div");
  const map = makeMap(box, day, () => {});
  map.show([round]);
  map.mark(round);
  return html("figure", {}, box, html("figcaption", { class: "why" }, joined([day.toScale ? "Straight lines, from home and back." : "A sketch from travel times, not a true map.", ...board.plan.credits])));
}

export function clientPage({ client: name }) {
  const client = board.week.clients.find((one) => one.name === name);
  const rows = client?.days.flatMap((visits, day) => visits.map((visit) => visitRow(visit, day, { isOfOneClient: true }))) ?? [];
  return [
    pageTitle(name, client?.days.flat().find((visit) => visit.address)?.address),
    facts([["Carers", client?.sees && joined([String(client.sees), Number.isInteger(client.limit) && `of at most ${client.limit}`])]]),
    html("div", { class: "actions" }, action("New visit", () => addVisit(name), "plus")),
    section("Visits", rows.length, rows),
  ];
}
