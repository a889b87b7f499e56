// Starts the board, and keeps it in step with the server.
import "./frame.js";
import "./stage.js";
import "./side.js";
import "./walking.js";
import "./carrying.js";
import "./opening.js";
import { followSearch } from "./planning.js";
import { act, reload, request } from "./requests.js";
import { byId } from "./shared.js";
import { board, choose, redraw, worry } from "./store.js";
import { attempt } from "./toast.js";

const [CALM, SEARCHING] = [2000, 300]; // Milliseconds between two looks.
let lastLook = 0;

async function look() {
  const seen = board.view;
  const { version, planning, clock } = await request("pulse");
  if (board.pending || seen !== board.view) return; // One of our own steps has overtaken it.
  if (version !== seen.version) return worry("stale");
  worry(null);
  if (clock?.minute !== seen.clock?.minute) {
    seen.clock = clock;
    redraw("clock");
  }
  await followSearch(planning);
}

async function keepLooking() {
  const isDue = board.view.planning?.isRunning || (!document.hidden && Date.now() - lastLook > CALM);
  if (isDue && !board.pending) await look().catch(() => {}).finally(() => (lastLook = Date.now()));
  setTimeout(keepLooking, SEARCHING);
}

addEventListener("focus", () => (lastLook = 0)); // Whoever comes back to this tab is told at once.
addEventListener("keydown", (event) => {
  if (!board.plan || event.defaultPrevented || byId("dialog").open || event.target.matches("input")) return;
  const key = event.key.toLowerCase();
  if ((event.ctrlKey || event.metaKey) && (key === "z" || key === "y")) {
    const name = key === "y" || event.shiftKey ? "redo" : "undo";
    if (!byId(name).disabled) attempt(act(name));
  } else if (key === "/") byId("search").focus();
  else if (key === "escape" && board.chosen) choose(null);
  else return;
  event.preventDefault();
});

await attempt(reload());
lastLook = Date.now();
if (board.view) keepLooking();
