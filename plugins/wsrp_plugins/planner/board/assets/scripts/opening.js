// Choosing or dropping files, and settling their doubts.
import { ask } from "./dialogs.js";
import { warning } from "./parts.js";
import { act } from "./requests.js";
import { byId, counted, html, sentence } from "./shared.js";
import { board, isLocked, onChange } from "./store.js";
import { attempt } from "./toast.js";

let [asksAgain, asked] = [false, null];

const encoded = (file) => new Promise((resolve, reject) => {
  const onload = ({ target }) => resolve({ name: file.name, content: target.result.split(",")[1] ?? "" });
  Object.assign(new FileReader(), { onload, onerror: () => reject(new Error(`${file.name} cannot be read. For a folder, open the files inside it.`)) }).readAsDataURL(file);
});

async function open(files) {
  try {
    const { bytes, refusal } = board.view.limit; // The server refuses more. This only saves the wait.
    if (files.reduce((sum, file) => sum + file.size, 0) > bytes) throw new Error(refusal);
    await act("open", { files: await Promise.all(files.map(encoded)), asksAgain });
  } catch ({ message }) {
    ask({ title: "That could not be opened", about: "The board is as it was.", body: html("pre", { class: "whole", role: "alert" }, message), isWide: true });
  }
  asksAgain = false;
}

// What follows a question's first sentence is mostly how to mend the file instead, so it is set smaller.
const doubtFields = ({ where, question, rows, samples, readings }, index) => html("fieldset", { class: "whole doubt" },
  html("legend", {}, html("small", {}, where, rows > 1 && `, and ${counted(rows - 1, "more row")}`),
    sentence(question).split(/(?<=\.) (?=[A-Z])/).map((part, number) => html(number ? "small" : "span", {}, part))),
  samples.length && html("p", { class: "samples" }, "It holds ", samples.map((sample) => html("code", {}, sample.slice(0, 60)))),
  html("div", { class: "options" }, readings.map((meaning, value) => html("label", {},
    html("input", { type: "radio", name: `doubt${index}`, value, required: "" }), html("span", {}, sentence(meaning)), !value && html("small", {}, "Best guess")))));

function askAbout({ id, name, doubts, errors }) {
  const cancel = () => attempt(act("give-up"));
  if (!doubts.length) {
    const choice = (value, label, note) => html("label", {}, html("input", { type: "radio", name: "isSame", value, required: "" }), html("span", {}, html("b", {}, label), html("small", {}, note)));
    return ask({
      title: `Is ${name} the one on the board?`, about: "There are no dates to tell by.", action: "Open", cancel, submit: (values) => act("reply", { id, ...values }),
      body: html("div", { class: "whole options" }, choice(true, "Yes, brought up to date", "Keep the plan, and what has happened."), choice(false, "No, it is another", "Start afresh. Undo brings this one back.")),
    });
  }
  ask({
    title: `${counted(doubts.length, "question")} about ${name}`, about: "Your answers are kept for the next file like it.", action: "Go on", cancel, isWide: true,
    body: [errors.length && warning(html("pre", {}, ["These may need mending in the file itself:", ...errors.slice(0, 8)].join("\n"))), ...doubts.map(doubtFields)],
    submit: async (values) => {
      asked = null;
      await act("reply", { id, choices: doubts.map((_, index) => values[`doubt${index}`]) });
    },
  });
}

onChange((what) => {
  const { opening } = board.view;
  if (what === "plan" && asked !== (asked = opening?.id) && opening) askAbout(opening);
});

byId("files").onchange = ({ target }) => open([...target.files]).then(() => (target.value = ""));
byId("files").oncancel = () => (asksAgain = false);
byId("choose").onclick = () => byId("files").click();
byId("open").onclick = () => ask({ title: "Open a file", form: "open", action: "Choose files", submit: (values) => void (({ asksAgain } = values), byId("files").click()) });
for (const node of document.querySelectorAll("[data-example]")) node.onclick = () => attempt(act("open", { example: node.dataset.example }));
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.toggle("dropping", event.dataTransfer.types.includes("Files") && !isLocked());
});
addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  if (event.dataTransfer.files.length) open([...event.dataTransfer.files]);
});
