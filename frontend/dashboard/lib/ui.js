import { el } from "./dom.js";
import { number } from "./format.js";

let toastTimer;
let lastId = 0;

export function toast(message, isError = false) {
  const box = document.getElementById("toast");
  box.replaceChildren(el("p", { class: isError ? "bad" : "" }, message));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => box.replaceChildren(), 3000 + 60 * message.length);
}

export const announceChange = () => dispatchEvent(new Event("changed"));

export const problem = (message, kind = "") => el("p", { class: `notice bad ${kind}`, role: "alert" }, message);

export const hint = (...text) => el("p", { class: "hint" }, text);

export const row = (...children) => el("div", { class: "row" }, children);

export const card = (title, ...children) =>
  el("section", { class: "card stack" }, title && el("h2", {}, title), children);

export const empty = (title, ...children) => el("div", { class: "empty stack" }, el("h2", {}, title), children);

export const linkButton = (href, label, kind = "") => el("a", { class: `button ${kind}`, href }, label);

// A handler that changes something: it runs once at a time, and its failure is shown.
export function acting(work) {
  return async (event) => {
    const target = event.currentTarget;
    if (target.busy) return;
    target.busy = true;
    try {
      await work(target);
    } catch (error) {
      const place = target.closest("dialog")?.querySelector(".problems");
      if (place) place.replaceChildren(problem(error.message));
      else toast(error.message, true);
    }
    target.busy = false;
    announceChange();
  };
}

export const button = (label, work, attributes = {}) =>
  el("button", { type: "button", onclick: acting(work), ...attributes }, label);

export function field(label, control, help) {
  control.id = `field-${++lastId}`;
  const note = help && el("p", { class: "hint", id: `${control.id}-help` }, help);
  if (note) control.setAttribute("aria-describedby", note.id);
  const caption = el("label", { for: control.id }, label);
  const ticked = control.type === "checkbox";
  return el("div", { class: ticked ? "field tick" : "field" }, ticked ? [control, caption] : [caption, control], note);
}

export function select(attributes, options, chosen) {
  const option = ([value, label]) => el("option", { value, selected: `${value}` === `${chosen}` }, label);
  return el("select", attributes, options.map(option));
}

// `save` gets the named controls' values. What was typed stays if it fails.
export function form(label, save, ...children) {
  const problems = el("div", { class: "stack" });
  const submit = el("button", { class: "primary" }, label);
  async function onsubmit(event) {
    event.preventDefault();
    if (submit.busy) return;
    submit.busy = true;
    problems.replaceChildren();
    try {
      await save(valuesOf(event.target), event.target);
      announceChange();
    } catch (error) {
      problems.replaceChildren(problem(error.message));
    }
    submit.busy = false;
  }
  return el("form", { class: "stack", onsubmit }, children, problems, row(submit));
}

function valuesOf(node) {
  const valueOf = (control) => {
    if (control.type === "checkbox") return control.checked;
    if (control.value.trim() === "") return null;
    return control.type === "number" ? Number(control.value) : control.value.trim();
  };
  return Object.fromEntries([...node.querySelectorAll("[name]")].map((c) => [c.name, valueOf(c)]));
}

export function dialog(title, ...children) {
  const node = el(
    "dialog",
    { "aria-label": title, onclose: () => node.remove() },
    el(
      "div",
      { class: "stack" },
      el(
        "div",
        { class: "spread" },
        el("h2", { dir: "auto" }, title),
        el("button", { type: "button", onclick: () => node.close() }, "Close"),
      ),
      el("div", { class: "problems stack" }),
      children,
    ),
  );
  document.body.append(node);
  node.showModal();
  return node;
}

export function table(label, headings, rows) {
  const cell = (content) => (content?.tagName === "TD" ? content : el("td", {}, content));
  const line = ([first, ...rest]) => el("tr", {}, el("th", { scope: "row" }, first), rest.map(cell));
  return el(
    "div",
    { class: "scroll", tabindex: 0, role: "group", "aria-label": label },
    el(
      "table",
      {},
      el("thead", {}, el("tr", {}, headings.map((heading) => el("th", { scope: "col" }, heading)))),
      el("tbody", {}, rows.map(line)),
    ),
  );
}

export function copyable(label, text) {
  async function copy(target) {
    // The clipboard's own interface needs HTTPS.
    getSelection().selectAllChildren(target.previousSibling);
    if (navigator.clipboard) await navigator.clipboard.writeText(text);
    else document.execCommand("copy");
    toast("Copied.");
  }
  return el("div", { class: "copyable" }, el("code", {}, text), button("Copy", copy, { "aria-label": `Copy ${label}` }));
}

export const meter = (share) => el("span", { class: "meter", "--share": Math.min(share, 1) });

// `view.offset` is the first row on show.
export function pager(view, size, total) {
  if (total <= size && !view.offset) return null;
  const move = (label, by, possible) => button(label, () => (view.offset += by), { disabled: !possible });
  const range = `${number(Math.min(view.offset + 1, total))} to ${number(Math.min(view.offset + size, total))}`;
  return row(
    move("Previous", -size, view.offset > 0),
    move("Next", size, view.offset + size < total),
    hint(`${range} of ${number(total)}`),
  );
}
