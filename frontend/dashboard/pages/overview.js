import { address, orNull } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { ago, clusterName, count, number, percent, roughly } from "../lib/format.js";
import { live, remembered } from "../lib/live.js";
import { acting, button, card, copyable, empty, hint, linkButton, meter, problem, row, toast } from "../lib/ui.js";
import { errorChart, heatMap, spending } from "../parts/charts.js";
import { gallery } from "../parts/gallery.js";
import { importer } from "../parts/importer.js";

const SHOWN_PER_CLUSTER = 12;
const FORECAST_SECONDS = 10;
const ESTIMATOR_TROUBLE = {
  absent: "No estimator is running, so clusters are not updated. Answers are still collected. Start `crowdsift estimator`, or refit by hand.",
  stuck: "A refit has been running for over ten minutes. Answers are still collected. Restart the estimator if this lasts.",
};

const figure = (label, value, ...notes) =>
  el("section", { class: "card figure" }, el("h2", {}, label), el("strong", {}, value), notes);

function forecastFigure(forecast) {
  if (!forecast) return figure("Forecast", "–", hint("It comes once the answers tell the clusters apart."));
  const { likely, low, high } = forecast.bayesian;
  const label = `To reach ${percent(forecast.target_error)} error`;
  if (likely === 0) return figure(label, "Reached", hint("No more answers are needed."));
  if (likely === null) return figure(label, "Out of reach", hint("Add a sharper question, or aim lower."));
  const uniform = forecast.uniform.likely === null ? "far more" : roughly(forecast.uniform.likely);
  const range = `${roughly(low)} to ${high === null ? "far more" : roughly(high)}`;
  return figure(label, `${roughly(likely)} more`, hint(`Likely ${range} answers. Uniform asking would need ${uniform}.`));
}

function figures({ api, project, link }, estimate, forecast) {
  const budget = project.budget ? `of ${number(project.budget)}` : "with no limit";
  const refit = () => api.post("/estimate").then(() => toast("The clusters are up to date."));
  return el(
    "div",
    { class: "figures" },
    figure(
      "Answers",
      number(project.answers),
      hint(`${budget}, on ${count(project.items, "item")}`),
      project.budget && meter(project.answers / project.budget),
    ),
    figure(
      "Expected error",
      estimate.answers ? percent(estimate.expected_error) : "–",
      hint("By the model. A crowd can be wrong together, so ", el("a", { href: link("check") }, "audit it"), "."),
    ),
    forecastFigure(forecast),
    figure(
      "Last refit",
      estimate.created_at ? ago(estimate.created_at) : "Not yet",
      hint(estimate.created_at ? `On ${count(estimate.answers, "answer")}. ` : "", button("Refit now", refit, { class: "link" })),
    ),
  );
}

function notices({ api, project, link }, estimate) {
  const { status, failure } = estimate.estimator;
  function remedy(advice) {
    if (advice.question !== null) {
      return button("Retire it", () => api.patch("", { questions: [{ key: advice.question, retired: true }] }));
    }
    const clusters = advice.suggested_clusters;
    if (clusters > 1) return button(`Use ${clusters} clusters`, () => api.patch("", { clusters }));
    return linkButton(link("settings"), "Add a question");
  }
  const notice = (kind, text, action) => el("div", { class: `notice spread wrap ${kind}` }, el("p", {}, text), action);
  return [
    status in ESTIMATOR_TROUBLE && problem(ESTIMATOR_TROUBLE[status]),
    failure && problem(`The last refit failed (${failure}), and is tried again. No answer is lost. The server's log has the details.`),
    project.finished &&
      notice("good", "Collecting has ended. To go on, raise the budget, lower the target or reopen the project.", linkButton(link("files"), "Download the results")),
    estimate.advice.map((advice) => notice("warn", advice.text, remedy(advice))),
  ];
}

function clusterCard(context, { cluster, name, size, description }, items) {
  const rename = (input) =>
    context.api.patch("", { cluster_names: { [cluster]: input.value } }).then(() => toast("Name saved."));
  const nameBox = el("input", {
    class: "name",
    value: name ?? "",
    placeholder: `Name cluster ${cluster}…`,
    "aria-label": `Name of cluster ${cluster}`,
    maxlength: 100,
    dir: "auto",
    onchange: acting(rename),
  });
  const all = { href: context.link(`items?cluster=${cluster}`), "aria-label": `${count(size, "item")} in ${clusterName(context.project, cluster)}` };
  return el(
    "section",
    { class: "card stack" },
    el("div", { class: "spread" }, nameBox, el("a", { class: "unbroken", ...all }, count(size, "item"))),
    size ? gallery(context, items) : hint("No item is in this cluster yet."),
    hint(description ? description[0].toUpperCase() + description.slice(1) : "Too few answers to describe it yet."),
  );
}

function firstAnswers({ project, link }) {
  const url = address(`task?project=${project.slug}`);
  return empty(
    "Now bring in a crowd",
    hint("Send this link to anyone. Clusters appear here as their answers come in."),
    copyable("the link", url),
    row(el("a", { class: "button primary", href: url, target: "_blank" }, "Answer some yourself"), linkButton(link("share"), "More ways to share")),
  );
}

export function overviewTab(context) {
  const { api } = context;
  const start = card("Add your items", importer(context, "items"));
  start.hidden = context.project.items > 0;
  const details = remembered((estimate) =>
    Promise.all([
      api.get("/estimates"),
      ...estimate.clusters.map(({ cluster }) => api.get("/items", { cluster, order: "clear", limit: SHOWN_PER_CLUSTER })),
    ]),
  );
  // A forecast is a simulation, so the page does not wait for it.
  let forecast = null;
  let forecastAsked = { at: 0 };
  function updateForecast({ version }) {
    const key = `${version} ${context.project.target_error}`;
    if (key === forecastAsked.key || Date.now() - forecastAsked.at < FORECAST_SECONDS * 1000) return;
    forecastAsked = { key, at: Date.now() };
    orNull(api.get("/forecast"), 409).then((found) => (forecast = found), () => (forecastAsked = { at: 0 }));
  }
  const body = live(async () => {
    const [project, estimate] = await Promise.all([api.get(), api.get("/estimate")]);
    context.project = project;
    start.hidden = project.items > 0;
    if (!project.items) return [];
    const top = [figures(context, estimate, forecast), el("div", { class: "stack" }, notices(context, estimate))];
    if (!estimate.answers) return [top, firstAnswers(context)];
    updateForecast(estimate);
    const [history, ...pages] = await details(estimate.version, estimate);
    const cards = estimate.clusters.map((cluster, k) => clusterCard(context, cluster, pages[k].items));
    return [
      top,
      el("div", { class: "clusters" }, cards),
      el(
        "div",
        { class: "columns" },
        card("Expected error over time", errorChart(history, project.target_error)),
        card("Where the budget went", spending(project, estimate.clusters)),
      ),
      card("How each cluster answers", hint("The chance of a yes."), heatMap(project, estimate.clusters)),
    ];
  });
  return [start, body];
}
