// The one dialog, and the forms of forms.html that it shows.
import { button, byId, html, icon, refill, sentence } from "./shared.js";
import { board, focusOn, people, shownDay } from "./store.js";

const dialog = byId("dialog");
let opener = "";
// The step may have drawn anew whatever opened it.
dialog.onclose = () => {
  const isLost = !dialog.open && document.activeElement.matches("body, dialog *, :disabled");
  if (isLost && !focusOn(opener)) byId("panel").focus({ preventScroll: true });
};

export const option = (value, label = value) => html("option", { value }, label);

export function valuesOf(form) {
  const values = {};
  for (const field of [...form.elements].filter((one) => one.name && !one.closest("[hidden]"))) {
    if ("list" in field.dataset) (values[field.name] ??= []).push(...(field.type !== "checkbox" || field.checked ? [field.value] : []).filter(Boolean));
    else if (field.type === "checkbox") values[field.name] = field.checked;
    else if (field.type !== "radio") values[field.name] = field.value;
    else if (field.checked) values[field.name] = JSON.parse(field.value);
  }
  return values;
}

function fieldsOf(name) {
  const fields = byId(`form-${name}`).content.cloneNode(true);
  if (!board.week) fields.querySelectorAll("[data-week]").forEach((node) => node.remove());
  for (const list of fields.querySelectorAll("[data-days]")) list.append(...board.days.map((day, number) => option(number, day.label)));
  for (const list of fields.querySelectorAll("[data-carers]")) list.append(...(list.required ? [option("", "Choose")] : []), ...people().map((worker) => option(worker)));
  return fields;
}

// `submit` gets the fields' values. If it throws, the dialog stays open and says why; if it gives true, it just stays.
export function ask({ title, about, form: name, body, values = {}, action, submit, cancel, isWide }) {
  const error = html("div", { class: "error", role: "alert" });
  const yes = action && html("button", { class: "primary" }, action);
  const no = button(action ? "Cancel" : "Close", () => (dialog.close(), cancel?.()));
  const form = html("form", {},
    html("div", { class: "heading" }, html("h2", { id: "dialog-title" }, title), about && html("p", {}, about)),
    html("div", { class: "fields" }, name && fieldsOf(name), body), error, html("div", { class: "buttons" }, no, yes));
  const present = board.view.clock ?? board.plan?.now;
  const given = board.plan ? { day: shownDay(), nowDay: present?.day ?? shownDay(), now: present?.time, ...values } : values;
  for (const [field, value] of Object.entries(given)) if (form.elements[field] && value != null) form.elements[field].value = value;

  let isSending = false;
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (isSending || yes.disabled) return;
    form.ariaBusy = isSending = true;
    error.replaceChildren();
    try {
      if (!(await submit(valuesOf(form))) && form.isConnected) dialog.close();
    } catch ({ message }) {
      refill(error, icon("warn"), html("span", {}, sentence(message)));
    }
    form.ariaBusy = isSending = false;
  };
  Object.assign(dialog, { className: isWide ? "wide" : "", oncancel: cancel });
  refill(dialog, form);
  if (!dialog.open) {
    opener = document.activeElement.dataset.key ?? "";
    dialog.showModal();
  }
  const fields = [...form.querySelectorAll("input:not([type=radio]), select")].filter((field) => !field.closest("[hidden]"));
  (fields.find((field) => field.required && !field.value) ?? form.querySelector("input:checked") ?? fields[0] ?? form.querySelector("input") ?? (yes || no)).focus();
  return { form, yes, no };
}
