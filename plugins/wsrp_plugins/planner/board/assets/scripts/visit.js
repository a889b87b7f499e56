// A visit's page: what it needs, what can happen to it, and who else could make it.
import { report } from "./events.js";
import { askAbout, offer, priceOf } from "./moving.js";
import { action, facts, folded, pageTitle, section, warning } from "./parts.js";
import { request } from "./requests.js";
import { markFitting } from "./schedule.js";
import { avatar, button, html, joined, nameOf, refill, tag } from "./shared.js";
import { board, choose, isLocked, onDay, roundOf, visitOf, withClients } from "./store.js";
import { attempt } from "./toast.js";

const BEST_SHOWN = 6;

export function visitPage(chosen) {
  const { day, from } = chosen;
  const visit = visitOf(chosen);
  const calls = visit.team.map((round) => round.calls.find((call) => call.visit === visit));
  const remarks = [...new Set(calls.map((call) => call.remark).filter(Boolean))];
  const isPinned = calls.some((call) => call.isPinned);
  const rest = html("div", { class: "rest-of-page" }, html("p", { class: "why" }, "Looking…"));

  request("visit", { visit: visit.id, day, from }).then((details) => {
    if (!rest.isConnected) return;
    const tell = (kind) => () => report(kind, { visit, day, details, worker: from ?? visit.team[0]?.worker });
    const giver = details.carers?.from ?? undefined;
    const move = { visit: visit.id, day, from: giver };
    refill(rest, facts(details.facts),
      html("div", { class: "actions" },
        !visit.isPast && action("Move", () => askAbout({ ...move, to: giver }, null, details), "move"),
        !visit.isPast && calls.length && action(isPinned ? "Unpin" : "Pin", tell(isPinned ? "unpinned" : "pinned"), "pin"),
        calls.length && action("Late", tell("late"), "clock"),
        action("Made", tell("made"), "good"), calls.length && action("Missed", tell("missed"), "warn"), action("Cancel", tell("cancelled"), "none")),
      details.carers && carers(details.carers, move));
    markFitting(details.carers?.free ?? []);
  }, (error) => refill(rest, html("p", { class: "why" }, error.message)));

  const member = (round) => button([avatar(round), round.worker], () => choose({ ...chosen, from: round.worker }), { class: "chip", "aria-pressed": round.worker === from });
  return [
    pageTitle(nameOf(visit), joined([onDay(day), calls.length ? visit.when : "No time yet", visit.client && visit.id], " · ")),
    html("div", { class: "team" }, visit.team.map(member),
      visit.unfilled && button(`${visit.unfilled} unfilled`, () => choose({ ...chosen, from: undefined }), { class: "chip short", "aria-pressed": !from }),
      visit.isPast && tag("Started"), isPinned && tag("Pinned"), visit.isCritical && tag("Time-critical", "warn"), visit.isChanged && tag("Changed", "warn")),
    ...remarks.map((remark) => warning(withClients(remark))),
    rest,
  ];
}

function carers({ best, dearer, others }, move) {
  const row = (one, index) => Object.assign(button([
    html("b", { class: "rank" }, String(index + 1)), avatar(roundOf(one.worker, move.day)),
    html("span", {}, html("b", {}, one.worker), html("small", {}, joined([`${one.isRetimed ? "Moves to" : "At"} ${one.at}`, ...one.cautions], ". "))),
    html("span", { class: "price" }, priceOf(one).split(" · ").map((part) => html("small", {}, part))),
  ], () => attempt(offer({ ...move, to: one.worker })), { class: "item", title: `Give it to ${one.worker}` }), { disabled: isLocked() });
  const more = best.length > BEST_SHOWN && button(`Show ${best.length - BEST_SHOWN} more`, () => {
    const rest = best.map(row).slice(BEST_SHOWN);
    more.replaceWith(...rest);
    rest[0].focus();
  }, { class: "link" });
  return [
    section(move.from ? `Best carers in place of ${move.from}` : "Best carers", 0, best.slice(0, BEST_SHOWN).map(row), more,
      !best.length && html("p", { class: "why" }, "Nobody is free while the other visits stay as they are. A replan may make room.")),
    folded("Also free, at a higher cost", dearer),
    folded("What stops the others", others.map((one) => withClients(one.reason)), others.length < 12 || !best.length),
  ];
}
