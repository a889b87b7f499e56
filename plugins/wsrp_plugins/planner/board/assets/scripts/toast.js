// A few words on how a step went.
import { byId, html, icon, refill } from "./shared.js";

let fading;
export const clearToast = () => byId("toast").replaceChildren();

export function toast(text, tone, action) {
  refill(byId("toast"), html("div", { class: tone }, icon(tone), html("span", {}, text), action));
  clearTimeout(fading);
  fading = setTimeout(clearToast, tone === "good" ? 5000 : 10000);
}

export const attempt = (promise) => promise.catch((error) => toast(error.message, "bad"));
