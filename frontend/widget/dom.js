// The files here are parts. The server joins dom, client and grid with task or with embed.

// Strings become text nodes, so nothing that a user wrote is ever parsed as HTML.
function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter(Boolean));
  return node;
}

function button(attributes, ...children) {
  return el("button", { type: "button", ...attributes }, ...children);
}

const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

const fill = (message, values) => message.replace(/\{(\w+)\}/g, (_, name) => values[name]);
