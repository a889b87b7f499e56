// What the page shows, and who is told when that changes.
import { byId, makeSearch, readDay, readWeek } from "./shared.js";

export const board = {
  view: null, // The server's last answer.
  plan: null, // What is drawn: the view's plan, or a search's best so far.
  days: [],
  week: null,
  tab: 0, // A day's number, "carers" or "clients".
  chosen: null, // { visit, day, from }, { worker } or { client }.
  found: null,
  trouble: null, // "stale" or "gone".
  pending: 0, // Steps that are on their way.
};

const painters = [];
export const onChange = (paint) => painters.push(paint);
export const isLocked = () => Boolean(board.trouble || (board.view.planning && !board.view.planning.error));
export const shownDay = () => (Number.isInteger(board.tab) ? board.tab : (board.plan.now?.day ?? board.view.clock?.day ?? 0));
export const visitOf = ({ visit, day }) => board.days[day]?.visits.find((one) => one.id === visit && !one.isCancelled);
export const roundOf = (worker, day = shownDay()) => board.days[day].rounds.find((round) => round.worker === worker);
export const people = () => (board.week ?? board.days[0]).rounds.map((round) => round.worker);
export const onDay = (day) => (board.week ? board.days[day].label : "");

// The server's sentences name a visit by its id, which may be only a code. The timeline shows its client.
let clients = new Map();
export const withClients = (text) => text.replace(/[\p{L}\p{N}_-]+/gu, (word) => (clients.has(word) ? `${clients.get(word)} (${word})` : word));
const isCode = (id) => /\p{L}/u.test(id) && /\d/.test(id);

// `what` is "plan", "stage" or "choice", each of which takes in those after it; "clock", for the banners alone;
// or "reasons", for the list of problems.
export function redraw(what) {
  const key = document.activeElement?.dataset.key;
  for (const paint of painters) paint(what);
  if (key && document.activeElement === document.body) focusOn(key);
}

export function focusOn(key) {
  const node = document.querySelector(`[data-key="${CSS.escape(key)}"]`);
  node?.focus({ preventScroll: true });
  return node;
}

export function showPlan(plan) {
  const isOther = plan?.title !== board.plan?.title || plan?.isWeek !== board.plan?.isWeek;
  board.plan = plan;
  board.week = plan?.isWeek ? readWeek(plan) : null;
  board.days = board.week?.days ?? (plan ? [readDay(plan.days[0])] : []);
  if (isOther || board.tab >= board.days.length) Object.assign(board, { tab: board.week ? "carers" : 0, chosen: null });
  if (board.chosen?.visit && !visitOf(board.chosen)) board.chosen = null;
  const staff = new Set(plan && people());
  clients = new Map(board.days.flatMap((day) => day.visits).filter(({ id, client }) => client && isCode(id) && !staff.has(id)).map(({ id, client }) => [id, client]));
  finder = null;
  search(false);
  redraw("plan");
}

let finder = null;
export function search(isDrawn = true) {
  const query = byId("search").value.trim();
  board.found = query && board.plan ? (finder ??= makeSearch(board.week ?? board.days[0]))(query, true) : null;
  if (!isDrawn) return;
  board.chosen = null;
  redraw("stage");
}

export function choose(chosen, tab = chosen?.day ?? board.tab) {
  const isElsewhere = tab !== board.tab;
  Object.assign(board, { chosen, tab });
  redraw(isElsewhere ? "stage" : "choice");
}

export function worry(trouble) {
  if (board.trouble === trouble) return;
  board.trouble = trouble;
  if (board.view) redraw("stage");
}
