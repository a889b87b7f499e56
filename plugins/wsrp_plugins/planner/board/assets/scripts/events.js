// The forms for what happens during a day.
import { ask, option } from "./dialogs.js";
import { act } from "./requests.js";
import { html, joined, nameOf, refill } from "./shared.js";
import { board, onDay, people, roundOf, shownDay } from "./store.js";
import { attempt } from "./toast.js";

const FORMS = {
  time: ["Set the time", "Set"],
  sick: ["A carer is off sick", "Record"],
  back: ["A carer is back", "Record"],
  shift: ["Change a shift", "Change"],
  late: ["Running late", "Record"],
  made: ["The visit was made", "Record"],
  missed: ["The visit was missed", "Record"],
  cancelled: ["Cancel the visit", "Cancel the visit"],
  reinstated: ["Put the visit back", "Put it back"],
  pinned: ["Pin the visit", "Pin"],
  unpinned: ["Unpin the visit", "Unpin"],
};
const ONLY_ASK_WHICH = ["reinstated", "pinned", "unpinned"];

// `visit` comes with its `day`, and with the `details` that the server gave of it.
export function report(kind, { worker, visit, day = shownDay(), details } = {}) {
  const [title, action] = FORMS[kind];
  const send = (values) => act("event", { kind, visit: visit?.id, day, ...values });
  const isLast = details ? !details.later : !board.week;
  if (isLast && ONLY_ASK_WHICH.includes(kind)) return attempt(send());

  const about = visit && joined([nameOf(visit), onDay(day), visit.when], " · ");
  const values = { worker, day, start: details?.start };
  const { form, no } = ask({ title, about, action, form: kind, values, submit: send });
  if (kind === "cancelled") no.textContent = "Keep it";
  if (kind === "late") refill(form.elements.worker, visit.team.map((round) => option(round.worker))).value = worker;
  if (kind === "made") refill(form.querySelector("[data-team]"), Array.from({ length: details.size }, (_, index) => maker(visit.team[index])));
  if (kind === "sick" && board.week) form.oninput = () => (form.elements.until.parentNode.hidden = form.elements.onward.value === "true");
  if (kind === "shift") offerHours(form.elements);
}

function maker(round) {
  const list = html("select", { name: "workers", "data-list": "" }, option("", "Nobody else"), people().map((worker) => option(worker)));
  list.value = round?.worker ?? "";
  return html("label", {}, "Made by", list);
}

function offerHours({ worker, day, hours }) {
  const fill = () => (hours.value = roundOf(worker.value, Number(day?.value ?? 0))?.hours ?? "");
  for (const field of [worker, day]) field?.addEventListener("change", fill);
  fill();
}
