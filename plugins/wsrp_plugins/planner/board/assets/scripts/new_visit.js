// A new visit, or a new client: the form, and the best slots for it.
import { ask, option } from "./dialogs.js";
import { priceOf } from "./moving.js";
import { act, request } from "./requests.js";
import { counted, html, joined, nameOf, refill, tag } from "./shared.js";
import { board } from "./store.js";

const chip = (name, value, label, isOn) =>
  html("label", {}, Object.assign(html("input", { type: "checkbox", name, value, "data-list": "" }), { checked: isOn }), label);

export function addVisit(client) {
  let offers = null;
  const { form, yes } = ask({ title: "New visit", form: "visit", values: { client }, action: "Find the best slots", submit, isWide: true });
  const part = (name) => form.querySelector(`[data-${name}]`);
  const clients = [...new Set(board.days.flatMap((day) => day.visits.filter((visit) => !visit.isCancelled).map(nameOf)))].sort();
  const today = board.plan.now?.day ?? 0;

  async function submit({ offer, ...values }) {
    if (offers) return act("add", { ...values, stops: offers[offer]?.stops });
    ({ offers } = await request("slots", values));
    const choice = (value, ...content) => html("label", {}, html("input", { type: "radio", name: "offer", value }), ...content);
    refill(part("offers"), html("h3", {}, offers.length ? "Best slots" : "Nobody is free while the other visits stay as they are"),
      html("div", { class: "options", role: "radiogroup" }, offers.map((one, index) => choice(index, described(one))),
        choice(-1, html("span", {}, html("b", {}, "Add it unfilled"), html("small", {}, "Place it by hand, or let a replan make room.")))));
    Object.assign(form.querySelector("[name=offer]"), { checked: true }).focus();
    part("offers").scrollIntoView({ block: "nearest" });
    yes.textContent = "Add the visit";
    return true;
  }

  form.oninput = (event) => {
    if (event?.target.name === "offer") return;
    const isKnown = clients.includes(form.elements.client.value.trim());
    for (const node of form.querySelectorAll("[data-stranger]")) node.hidden = isKnown || (node === part("position") && board.plan.metric === "matrix");
    [offers, yes.textContent] = [null, "Find the best slots"];
    part("offers").replaceChildren();
  };
  for (const list of [form.querySelector("datalist"), form.elements.near]) list.append(...clients.map((name) => option(name)));
  if (board.plan.metric === "euclidean") form.elements.position.placeholder = "x, y in km";
  part("skills").append(...board.plan.skills.map((skill) => chip("skills", skill, skill, false)));
  part("skills").hidden = !board.plan.skills.length;
  const isOn = (number) => number === board.tab || !Number.isInteger(board.tab);
  part("weekdays")?.append(...board.days.map((day, number) => chip("days", number, day.brief, isOn(number))).slice(today));
  form.oninput();
}

// Days with the same carers and time share a line.
function described(offer) {
  const lines = Map.groupBy(offer.stops, (stop) => `${stop.workers.join(" and ")} at ${stop.at}`);
  return [
    html("span", {}, [...lines].map(([who, stops]) => html("span", {}, html("b", {}, who), " ", board.week && stops.map((stop) => board.days[stop.day].brief).join(", "))),
      html("small", {}, joined([priceOf(offer), ...offer.cautions], ". "))),
    offer.short > 0 && tag(`${counted(offer.short, "day")} unfilled`, "bad"),
  ];
}
