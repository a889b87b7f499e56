// Questions and steps. Every rule is the server's: the page only draws what it is told.
import { button } from "./shared.js";
import { board, redraw, showPlan, worry } from "./store.js";
import { attempt, clearToast, toast } from "./toast.js";

function show(view) {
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

let queue = Promise.resolve();
export async function request(name, fields, isStep) {
  if (fields && !isStep) await queue; // A question is about the board as our own steps leave it.
  const version = board.view?.version;
  const body = fields && JSON.stringify({ version, ...fields });
  const response = await fetch(`api/${name}`, fields && { method: "POST", headers: { "content-type": "application/json" }, body }).catch(() => null);
  if (!response || response.status === 403) {
    worry("gone");
    throw new Error(`The board is not running${isStep ? ", so that was not saved" : ""}.`);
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
  clearToast(); // Its Undo would now take back another step.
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
