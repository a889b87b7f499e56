// Publishing the board, and the sheets that this writes.
import { ask } from "./dialogs.js";
import { warning } from "./parts.js";
import { act, request } from "./requests.js";
import { counted, html, icon, tag } from "./shared.js";
import { board, withClients } from "./store.js";

const link = (path, ...label) => html("a", { href: `published/${path.split("/").map(encodeURIComponent).join("/")}`, target: "_blank", rel: "noopener" }, ...label);
const list = (title, rows) => rows.length > 0 && html("section", { class: "whole" }, html("h3", {}, title), html("ul", { class: "told" }, rows));
const row = ({ name, number, news = [] }, ...links) =>
  html("li", {}, html("span", {}, html("b", {}, name), " ", number > 1 && tag(`Sheet ${number}`), news.map((line) => html("small", {}, line))), ...links);

export async function publish() {
  const news = await request("news", {});
  const { carers, clients, broken, unfilled } = news;
  const warnings = [...broken.slice(0, 5).map(withClients), broken.length > 5 && `and ${broken.length - 5} more`, unfilled && `${counted(unfilled, "place")} unfilled`].filter(Boolean);
  const { yes, no } = ask({
    title: "Publish", about: "The roster, the report and every sheet are written exactly as the board stands. Undo takes no sheet back.",
    action: broken.length ? "Publish anyway" : "Publish",
    body: [
      warnings.length && warning(html("ul", {}, warnings.map((line) => html("li", {}, line)))),
      carers.length ? list(`${counted(carers.length, "carer")} will need ${news.isFirst ? "a" : "a new"} sheet`, carers.map((one) => row(one))) : html("p", { class: "whole" }, "Nobody needs a new sheet."),
      list("Clients to tell", clients.map((one) => row(one))),
    ],
    submit: async () => {
      await act("publish", { despite: broken.length > 0 });
      handOut("Published", news, carers, clients);
    },
  });
  if (!broken.length) return;
  yes.className = "danger";
  no.focus();
}

export async function showSheets() {
  const news = await request("news", {});
  const named = (files) => Object.keys(files).map((name) => ({ name }));
  handOut("Published sheets", news, named(news.files.carers), named(news.files.clients), true);
}

function handOut(title, { files, carers: outdated }, carers, clients, isAll) {
  const sheet = (stem) => stem && link(`${stem}.html`, "Sheet");
  const calendar = (stem) => stem && board.plan.hasDate && link(`${stem}.ics`, "Calendar");
  ask({
    title, about: `The files are in ${board.view.folder}. Give a carer only their own.`,
    body: [
      isAll && outdated.length && warning(`The board has changed since, for ${counted(outdated.length, "carer")}. Publish again first.`),
      html("p", { class: "whole documents" }, link("report.html", icon("sheet"), "Report, to print the sheets"), link("roster.xlsx", icon("save"), "Roster")),
      list(isAll ? "Carers" : "Hand a new sheet to", carers.map((one) => row(one, sheet(files.carers[one.name]), calendar(files.carers[one.name])))),
      list(isAll ? "Clients" : "Clients to tell", clients.map((one) => row(one, sheet(files.clients[one.name])))),
    ],
  });
}
