import { el, patch } from "./dom.js";
import { problem } from "./ui.js";

const regions = new Set();

// A part of the page that redraws itself every `seconds`, for as long as it is on the page.
export function live(draw, seconds = 2, attributes = { class: "stack" }) {
  const node = el("div", attributes);
  const trouble = el("div", { class: "stack" });
  const whole = el("div", { class: "stack" }, trouble, node);
  let timer;
  let latest = 0;
  async function refresh(first) {
    clearTimeout(timer);
    if (!first && !whole.isConnected) return regions.delete(refresh);
    const turn = ++latest;
    try {
      const content = first || !document.hidden ? await draw() : undefined;
      if (turn !== latest) return;
      if (content !== undefined) patch(node, content);
      patch(trouble, []);
    } catch (error) {
      if (turn !== latest) return;
      // One message is enough when the whole server is away.
      const told = !trouble.firstChild && document.querySelector(".trouble");
      if (!told) patch(trouble, problem(`${error.message} This page keeps trying.`, "trouble"));
    }
    timer = setTimeout(refresh, seconds * 1000);
  }
  regions.add(refresh);
  refresh(true);
  return whole;
}

export const refreshAll = () => Promise.all([...regions].map((refresh) => refresh()));

// Asks again only when the key changes.
export function remembered(load) {
  let key, value;
  return async (newKey, ...more) => {
    if (newKey !== key) [value, key] = [await load(...more), newKey];
    return value;
  };
}

addEventListener("changed", refreshAll);
document.addEventListener("visibilitychange", refreshAll);
