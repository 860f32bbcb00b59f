const FIELDS = ["crowdsift-response", "g-recaptcha-response"];
const CALLBACKS = { passed: "callback", expired: "expired-callback", error: "error-callback" };
// Shown until the catalogue arrives, or if it never does.
const FIRST_WORDS = { verify: "I'm not a robot", error: "Something went wrong. Please try again." };
const widgets = [];

class Widget {
  constructor(host, options) {
    this.host = host;
    this.options = options;
    this.project = options.project ?? host.dataset.project;
    this.words = FIRST_WORDS;
    this.round = 0;
    this.fields = FIELDS.map((name) => el("input", { type: "hidden", name }));
    this.label = el("span", {}, this.words.verify);
    this.starter = button(
      { class: "start", role: "checkbox", onclick: () => this.start() },
      el("span", { class: "mark" }),
      this.label,
      el("small", { "aria-hidden": true }, "Crowdsift"),
    );
    this.stage = el("div");
    this.note = el("p", { class: "note", role: "status" });
    this.box = el("div", { class: "crowdsift-look box" }, this.starter, this.stage, this.note);
    const shell = el("div");
    const root = shell.attachShadow({ mode: "open" });
    // A constructed sheet needs nothing from the host's style-src.
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLES);
    root.adoptedStyleSheets = [sheet];
    root.append(this.box);
    host.append(shell, ...this.fields);
    this.enter("idle");
    this.brief().catch(() => {});
  }

  async brief() {
    this.briefing ??= await call("briefing?project=" + encodeURIComponent(this.project));
    this.words = this.briefing.messages;
    this.label.textContent = this.words.verify;
    this.box.lang = this.briefing.language;
    this.box.dir = this.briefing.direction;
  }

  enter(state, note = "", detail = {}) {
    const hadFocus = this.box.matches(":focus-within");
    this.box.dataset.state = this.host.dataset.state = this.state = state;
    this.note.textContent = note;
    this.starter.setAttribute("aria-checked", state === "passed");
    for (const field of this.fields) field.value = detail.token ?? "";
    if (state !== "challenge") {
      this.stage.replaceChildren();
      if (hadFocus) this.starter.focus();
    }
    for (const name of ["state", state]) {
      const init = { bubbles: true, detail: { state, ...detail } };
      this.host.dispatchEvent(new CustomEvent("crowdsift:" + name, init));
    }
    const option = CALLBACKS[state];
    const given = option && (this.options[option] ?? this.host.getAttribute("data-" + option));
    const callback = typeof given === "string" ? window[given] : given;
    // On its own, so that a fault in the host's code cannot undo a pass.
    if (typeof callback === "function") queueMicrotask(() => callback(detail.token ?? detail.error));
  }

  reset(state = "idle", note = "") {
    this.round++;
    clearTimeout(this.timer);
    this.enter(state, note);
  }

  start() {
    if (["loading", "challenge", "passed"].includes(this.state)) return;
    this.reset("loading");
    this.follow(async () => {
      await this.brief();
      return insist("widget/challenge", { project: this.project }, () => {}, 4);
    });
  }

  // A reset in the meantime makes the reply void.
  async follow(request) {
    const round = this.round;
    try {
      const reply = await request();
      const grid = reply.grid && (await this.gridFor(reply));
      if (round !== this.round) return;
      if (grid) {
        if (this.state !== "challenge") this.enter("challenge");
        this.stage.replaceChildren(grid.node);
        if (reply.step) grid.say(this.words.one_more);
        grid.heading.focus({ preventScroll: !reply.step });
      } else if (reply.status === "passed") {
        this.timer = setTimeout(() => this.reset("expired", this.words.expired), reply.expires_in * 1000);
        this.enter("passed", this.words.passed, { token: reply.token });
      } else this.enter("failed", this.words.failed);
    } catch (error) {
      if (round !== this.round) return;
      console.warn("Crowdsift: " + error.message);
      this.enter("error", this.words.error, { error: error.message });
    }
  }

  async gridFor({ grid, challenge, step }) {
    const onSubmit = (clicks) =>
      this.follow(() =>
        insist("widget/answer", { challenge, step, ...clicks }, () => made.say(this.words.offline)),
      );
    const made = await makeGrid(grid, this.briefing, { onSubmit });
    return made;
  }
}

function find(which = 0) {
  if (typeof which === "number") return widgets[which];
  const host = elementOf(which);
  return widgets.find((widget) => widget.host === host);
}

function elementOf(target) {
  if (typeof target !== "string") return target;
  return document.getElementById(target) ?? document.querySelector(target);
}

function render(target, options = {}) {
  const host = elementOf(target);
  if (!host) throw new Error(`Crowdsift: there is no element ${target}.`);
  return find(host) ? widgets.indexOf(find(host)) : widgets.push(new Widget(host, options)) - 1;
}

function begin() {
  if (SCRIPT.searchParams.get("render") !== "explicit") {
    for (const host of document.querySelectorAll(".crowdsift[data-project]")) api.render(host);
  }
  window[SCRIPT.searchParams.get("onload")]?.();
}

// A second copy of the script shares the first one's widgets.
const api = window.crowdsift?.render
  ? window.crowdsift
  : (window.crowdsift = {
      render,
      reset: (which) => find(which)?.reset(),
      getResponse: (which) => find(which)?.fields[0].value ?? "",
    });
if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", begin);
else begin();
