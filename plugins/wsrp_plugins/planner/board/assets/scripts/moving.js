// What the server says of a move, and the yes that some moves need.
import { ask, option, valuesOf } from "./dialogs.js";
import { act, latestOnly, request } from "./requests.js";
import { html, icon, joined, nameOf, refill, signed } from "./shared.js";
import { board, focusOn, onDay, visitOf, withClients } from "./store.js";
import { toast } from "./toast.js";

const WORDS = { good: "Fits", warn: "Fits, at a price", bad: "Breaks a rule", none: "Not possible" };
const MOST_LINES = 5;

export const priceOf = ({ cost, km }) => joined([`Cost ${signed(cost, 2)}`, Math.abs(km) >= 0.05 && `${signed(km, 1)} km`], " · ");

export function verdictCard(verdict) {
  const { tone, says, heading, refusal, broken = [], cautions = [], remarks = [], parts = [], minutes } = verdict;
  const lines = [refusal, ...broken, ...cautions, ...remarks].filter(Boolean);
  const rest = lines.length - MOST_LINES;
  return html("div", { class: `verdict ${tone}` },
    html("p", { class: "says" }, icon(tone), html("b", {}, says ?? WORDS[tone]), " ", heading && html("span", {}, heading), " "),
    lines.length && html("ul", {}, lines.slice(0, MOST_LINES).map((line) => html("li", {}, withClients(line), " ")), rest > 0 && html("li", {}, `and ${rest} more`)),
    heading && html("p", { class: "price" }, html("b", {}, joined([priceOf(verdict), minutes && `${signed(minutes)} min of travel`], " · ")), " ",
      html("small", {}, parts.slice(0, 4).map(([name, rise]) => `${name} ${signed(rise, 2)}`).join(", "))));
}

async function make(move) {
  await act("move", move);
  if (board.chosen?.visit !== move.visit) focusOn(`visit ${move.to ?? ""} ${move.visit}`);
}

// A move that fits is just made, unless it could also hold for later days.
export async function offer(move) {
  const verdict = await request("check", move);
  if (verdict.refusal) toast(verdict.refusal, "none");
  else if (verdict.tone === "bad" || verdict.later) askAbout(move, verdict);
  else await make(move);
}

// With `details` of the visit, its carer, day and time can be chosen in the form.
export function askAbout(move, verdict, details) {
  const visit = visitOf(move);
  let isBroken = false;
  const wanted = () => ({ ...move, ...valuesOf(form) });
  const { form, yes, no } = ask({
    title: `Move ${nameOf(visit)}`, about: joined([onDay(move.day), visit.team.length ? visit.when : "Unfilled", move.from], " · "),
    form: "move", values: { to: move.to }, action: "Move", submit: () => make({ ...wanted(), despite: isBroken }),
  });

  function tell(answer, isLatest) {
    if (!isLatest) return;
    isBroken = answer.tone === "bad";
    refill(form.querySelector("[data-verdict]"), verdictCard(answer),
      isBroken && html("p", { class: "why" }, "If you go ahead, it stays flagged. A replan may have to undo it, and will say so."));
    const count = answer.count > 1 ? ` ${answer.count} visits` : "";
    Object.assign(yes, { disabled: answer.tone === "none", className: isBroken ? "danger" : "primary", textContent: `Move${count}${isBroken ? " anyway" : ""}` });
  }

  const check = latestOnly("check", tell);
  const { toDay } = form.elements;
  form.querySelector("[data-edit]").hidden = !details;
  form.querySelector("[data-scope]")?.toggleAttribute("hidden", !(details ?? verdict).later);
  if (toDay && details) refill(toDay, [move.day, ...details.otherDays].map((day) => option(day, onDay(day)))).parentNode.hidden = !details.otherDays.length;
  let asked = JSON.stringify(wanted());
  form.oninput = () => {
    if (asked === (asked = JSON.stringify(wanted()))) return;
    yes.disabled = true; // A yes must be to what is shown.
    check(wanted());
  };
  if (verdict) tell(verdict, true);
  else (yes.disabled = true), check(wanted());
  (details ? form.elements.to : isBroken ? no : yes).focus();
}
