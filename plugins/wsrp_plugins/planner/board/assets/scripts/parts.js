// What the panel's pages and the dialogs are made of.
import { amount, button, html, icon, joined, nameOf, tag } from "./shared.js";
import { board, choose, isLocked, onDay, visitOf, withClients } from "./store.js";

export const section = (title, count, ...children) =>
  html("section", {}, html("h3", {}, title, count > 0 && html("span", { class: "count" }, amount(count))), ...children);

export const andMore = (count) => count > 0 && html("p", { class: "why" }, `and ${amount(count)} more`);
export const warning = (content) => html("div", { class: "whole flagged-note" }, icon("warn"), content);
export const heading = (title, about) => html("div", {}, html("h2", {}, title), about && html("p", {}, about));

export const pageTitle = (title, about, picture) => html("div", { class: "title" }, picture, heading(title, about),
  button(icon("bad"), () => choose(null), { class: "square quiet close", "aria-label": "Close" }));

export const facts = (pairs) => html("dl", { class: "facts" }, pairs.filter(([, value]) => value).flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]));

export const action = (label, onclick, picture) =>
  Object.assign(button([picture && icon(picture), label], onclick, { "data-key": `action ${label}` }), { disabled: isLocked() });

export const folded = (title, lines, isOpen) => lines.length > 0 &&
  html("details", isOpen ? { open: "" } : {}, html("summary", {}, title, html("span", { class: "count" }, amount(lines.length))), html("ul", { class: "notes" }, lines.map((line) => html("li", {}, line))));

const chooser = (visit, day, from = visit.team[0]?.worker) => () => choose({ visit: visit.id, day, from: from ?? undefined });

export function visitRow(visit, day, { from, lead, withDay = board.week, isOfOneClient } = {}) {
  const team = visit.team.map((round) => round.worker).filter((worker) => worker !== from);
  const content = [
    lead, html("time", {}, joined([withDay && board.days[day].brief, visit.when.slice(0, 5)])),
    isOfOneClient ? html("span", {}, html("b", {}, team.join(" and ")))
      : html("span", {}, html("b", {}, nameOf(visit)), html("small", {}, joined([team.length && `${from ? "with " : ""}${team.join(", ")}`, visit.address], " · "))),
    visit.isCancelled ? tag("Cancelled", "warn") : visit.unfilled ? tag("Unfilled", "bad") : visit.isPast && tag("Started"),
  ];
  return visit.isCancelled ? html("div", { class: "item" }, content) : button(content, chooser(visit, day, from), { class: "item", "data-key": `row ${day} ${visit.id}` });
}

export function problemCard({ day, visit: id, worker, subject, tone, kind, details = [], slots }) {
  const visit = id && visitOf({ visit: id, day });
  const open = visit ? chooser(visit, day, slots ? null : worker) : () => choose(worker ? { worker } : subject ? { client: subject } : null, day ?? board.tab);
  const isGripped = slots && day === board.tab && !isLocked();
  const when = joined([day !== undefined && day !== board.tab && onDay(day), visit && (visit.team.length ? visit.when : visit.window || visit.when)], ", ");
  const card = button([
    html("span", { class: "top" }, icon(isGripped ? "grip" : tone), html("b", {}, visit ? nameOf(visit) : (worker ?? subject ?? "The plan")), html("time", {}, when)),
    html("span", { class: "kind" }, slots > 1 ? `${kind}, ${slots} places` : kind),
    ...details.slice(0, 3).map((line) => html("small", {}, withClients(line))),
    slots && !details.length && html("small", {}, "Choose it to see what stops each carer."),
  ], open, { class: joined(["card", tone, isGripped && "grip"]), "data-key": joined(["problem", kind, `${day}`, id, worker, subject]) });
  return Object.assign(card, { grip: { visit } });
}
