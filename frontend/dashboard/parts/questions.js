import { call, upload } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { live } from "../lib/live.js";
import { acting, button, card, field, form, hint, row, toast } from "../lib/ui.js";
import { picture } from "./gallery.js";
import { keyFrom } from "./naming.js";

function examplesOf(api, question, examples) {
  const adder = (answer) => {
    async function add(input) {
      const body = new FormData();
      for (const [name, value] of Object.entries({ question: question.key, answer, file: input.files[0] })) body.append(name, value);
      input.value = "";
      await upload(`${api.root}/examples`, body);
    }
    const input = el("input", { type: "file", accept: "image/*", class: "unseen", onchange: acting(add) });
    return el("label", { class: "button link" }, `Add a ${answer ? "yes" : "no"} example`, input);
  };
  const shown = (example) =>
    el(
      "div",
      { class: "example" },
      picture(example, "An example"),
      example.answer ? "Yes" : "No",
      button("Remove", () => api.delete(`/examples/${example.id}?` + new URLSearchParams({ question: question.key })), { class: "link" }),
    );
  return row(adder(true), adder(false), examples.filter((example) => example.question === question.key).map(shown));
}

export function questionsCard(context) {
  const { api } = context;
  const change = (question) => api.patch("", { questions: [question] });
  const list = live(async () => {
    const [project, { examples }] = await Promise.all([api.get(), call("GET", `briefing?project=${context.project.slug}`)]);
    context.project = project;
    function line(question, place) {
      const { key, text, retired } = question;
      const reword = acting((input) => change({ key, text: input.value }).then(() => toast("Question saved.")));
      const label = retired ? "Ask again" : "Retire";
      return el(
        "li",
        {},
        el(
          "div",
          { class: "spread" },
          el("input", { value: text, "aria-label": `Question ${place + 1}`, maxlength: 1000, dir: "auto", disabled: retired, onchange: reword }),
          button(label, () => change({ key, retired: !retired }), { "aria-label": `${label}: ${text}` }),
        ),
        !retired && examplesOf(api, question, examples),
      );
    }
    return el("ul", { class: "lines" }, project.questions.map(line));
  }, 30);
  async function add({ text }, node) {
    await change({ key: keyFrom(text ?? "", context.project.questions.map((question) => question.key), "question"), text });
    node.reset();
  }
  return card(
    "Questions",
    hint("A retired question's answers still count. To ask something different, add a question rather than reword one."),
    list,
    form("Add question", add, field("New question", el("input", { name: "text", required: true, maxlength: 1000, dir: "auto" }))),
  );
}
