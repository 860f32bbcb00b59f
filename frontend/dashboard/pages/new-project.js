import { call } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { card, field, form, hint, row } from "../lib/ui.js";
import { keyFrom } from "../parts/naming.js";

const SAMPLES = ["Is it grey?", "Has it a crest?", "Is it swimming?"];
const TIPS = [
  ["Quick to see.", "A stranger should know in a second, with no expert knowledge."],
  ["Splits your items.", "A yes for some kinds and a no for the others. Near half and half is best."],
  ["One thing at a time.", "Ask “Is it grey?” and “Is it small?”, not “Is it grey and small?”."],
  ["Enough of them.", "Any two clusters must differ on some question. Three can separate up to eight."],
  ["When in doubt, add it.", "Crowdsift soon stops asking a question that tells nothing."],
];

export function newProjectPage() {
  const questions = el("div", { class: "stack" });
  function addQuestion() {
    const place = questions.children.length;
    const input = el("input", { placeholder: SAMPLES[place], maxlength: 1000, required: place === 0, dir: "auto" });
    questions.append(field(`Question ${place + 1}`, input));
    return input;
  }
  SAMPLES.forEach(addQuestion);

  async function create({ title, clusters, budget }) {
    const slugs = (await call("GET", "api/projects")).map((project) => project.slug);
    const slug = keyFrom(title ?? "", slugs, "project");
    const asked = [];
    for (const { value } of questions.querySelectorAll("input")) {
      const key = keyFrom(value, asked.map((question) => question.key), "question");
      if (value.trim()) asked.push({ key, text: value.trim() });
    }
    await call("POST", "api/projects", { slug, title, clusters, budget, questions: asked });
    location.hash = `#/p/${slug}`;
  }

  const title = el("input", { name: "title", required: true, maxlength: 300, autofocus: true, dir: "auto" });
  const clusters = el("input", { name: "clusters", type: "number", min: 2, max: 50, value: 3, required: true });
  const budget = el("input", { name: "budget", type: "number", min: 1, placeholder: "No limit" });
  const fields = form(
    "Create project",
    create,
    field("Title", title, "Contributors see it too."),
    questions,
    row(el("button", { type: "button", onclick: () => addQuestion().focus() }, "Add a question")),
    field("Number of clusters", clusters, "A guess will do. You are told if the answers point to more or fewer."),
    field("Budget", budget, "The most answers to collect. Twenty for each item is a good start."),
    hint("You add your pictures or texts next."),
  );
  const tips = TIPS.map(([lead, rest]) => el("li", {}, el("strong", {}, lead), " ", rest));
  return [
    el("h1", {}, "New project"),
    el("div", { class: "columns top" }, card(null, fields), card("What makes a good question", el("ul", { class: "stack" }, tips))),
  ];
}
