// What the page shows, and its requests. Every rule is the server's: the page only draws what it is told.
import { byId, button, icon, html, makeSearch, readDay, readWeek, refill } from "./shared.js";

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

export function show(view) {
  Object.assign(board, { view, trouble: null });
  showPlan(view.plan);
  if (view.plan?.awaitsReasons) setTimeout(() => explain(view).catch(() => {}), PAUSE);
}

// A large plan comes without the reasons for its unfilled visits, which are slow to find.
const PAUSE = 400; // Milliseconds, for the page to be drawn, or for another step to follow.
async function explain(view) {
  if (view !== board.view || board.pending) return;
  const { version, ...problems } = await request("reasons");
  if (view !== board.view || version !== view.version) return;
  Object.assign(view.plan, problems);
  redraw("reasons");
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

let queue = Promise.resolve();
export async function request(name, fields, isStep) {
  if (fields && !isStep) await queue; // A question is about the board as our own steps leave it.
  const version = board.view?.version;
  const body = fields && JSON.stringify({ version, ...fields });
  const response = await fetch(`api/${name}`, fields && { method: "POST", headers: { "content-type": "application/json" }, body }).catch(() => null);
  if (!response || response.status === 403) {
    worry("gone");
    throw new Error("The board is not running, so that was not saved.");
  }
  const answer = await response.json();
  if (response.ok) return answer;
  if (answer.isStale && (isStep || version === board.view.version && !board.pending)) worry("stale"); // Or else our own step overtook it.
  throw new Error(answer.error);
}

export const reload = async () => show(await request("view"));

// The server answers once the step is on disk. Steps go one at a time, so that each is taken from the last one's view.
export function act(name, fields = {}) {
  document.body.ariaBusy = ++board.pending > 0;
  const step = queue.then(async () => {
    const { version, undo, redo } = board.view;
    show(await request(name, fields, true));
    const words = { undo: `Undone: ${undo}`, redo: `Redone: ${redo}`, publish: null }[name];
    if (board.view.version === version || words === null || !(words ?? board.view.undo)) return;
    toast(words ?? board.view.undo, "good", !words && button("Undo", () => attempt(act("undo")), { class: "link" }));
  }).finally(() => (document.body.ariaBusy = --board.pending > 0));
  queue = step.catch(() => {});
  return step;
}

export const attempt = (promise) => promise.catch((error) => toast(error.message, "bad"));

let fading;
export function toast(text, tone, action) {
  refill(byId("toast"), html("div", { class: tone }, icon(tone), html("span", {}, text), action));
  clearTimeout(fading);
  fading = setTimeout(() => byId("toast").replaceChildren(), tone === "good" ? 5000 : 10000);
}

// Asks only about the latest of many wishes, such as the places that a drag passes over.
export function latestOnly(name, tell) {
  let [wanted, asked, isAsking] = [null, null, false];
  return async (fields) => {
    wanted = fields && JSON.stringify(fields);
    if (!wanted) asked = null;
    while (!isAsking && wanted && wanted !== asked) {
      [asked, isAsking] = [wanted, true];
      const answer = await request(name, JSON.parse(asked)).catch((error) => ({ tone: "none", refusal: error.message }));
      isAsking = false;
      if (wanted) tell(answer, wanted === asked);
    }
  };
}
