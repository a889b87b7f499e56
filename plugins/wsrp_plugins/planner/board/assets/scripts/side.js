// The panel beside the plan, or under it on a small screen: which of its pages is shown.
import { carerPage, clientPage } from "./people.js";
import { searchPage } from "./planning.js";
import { byId, counted, refill } from "./shared.js";
import { board, choose, focusOn, onChange, visitOf } from "./store.js";
import { foundPage, trayPage } from "./tray.js";
import { visitPage } from "./visit.js";

const [panel, handle] = [byId("panel"), byId("handle")];
let [shown, opener] = [null, null];

function page({ view, plan, chosen, found }) {
  if (view.planning) return ["search", plan.proposal ? "Proposal" : "Planning", searchPage];
  if (chosen?.visit) return [chosen, "Visit", visitPage];
  if (chosen) return [chosen, chosen.worker ?? chosen.client, chosen.worker ? carerPage : clientPage];
  if (found) return ["found", `Found ${counted(found.visits.length + found.workers.length, "result")}`, foundPage];
  return [plan.isPlanned ? "tray" : "unplanned", plan.verdict[1], trayPage];
}

onChange((what) => {
  if (!board.plan || what === "clock") return;
  // After a move, the visit is still the chosen one, with whoever has it now.
  const team = board.chosen?.visit && visitOf(board.chosen).team.map((round) => round.worker);
  if (what === "plan" && team && !team.includes(board.chosen.from)) board.chosen.from = visitOf(board.chosen).unfilled ? undefined : team.at(-1);
  const [key, title, make] = page(board);
  if (what === "reasons" && (!["tray", "search"].includes(key) || panel.querySelector(".lifted"))) return;
  if (key === "search" && shown === key && panel.querySelector(".progress") && board.view.planning.isRunning) return; // It keeps itself up to date.
  const [hadFocus, { scrollTop }, focused] = [panel.contains(document.activeElement), panel, document.activeElement.dataset.key];
  if (!hadFocus) opener = focused ?? opener;
  refill(panel, make(board.chosen));
  panel.scrollTop = key === shown ? scrollTop : 0;
  handle.firstChild.textContent = title;
  if (key !== shown) handle.ariaExpanded = key !== "tray" && key !== "found";
  if (hadFocus && !(focused && focusOn(focused)) && !(key === "tray" && key !== shown && opener && focusOn(opener))) panel.focus({ preventScroll: true });
  shown = key;
});

handle.onclick = () => (board.chosen && !board.view.planning ? choose(null) : (handle.ariaExpanded = handle.ariaExpanded !== "true"));
