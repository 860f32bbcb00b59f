import { session } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { field, form } from "../lib/ui.js";

export function signInPage(onSignedIn) {
  const token = el("input", { name: "token", type: "password", required: true, autofocus: true, autocomplete: "current-password" });
  const help = "The server shows it when it starts, unless you set CROWDSIFT_ADMIN_TOKEN yourself.";
  return el(
    "section",
    { class: "card stack narrow" },
    el("h1", {}, "Sign in"),
    form("Sign in", (values) => session("POST", values).then(onSignedIn), field("Owner's token", token, help)),
  );
}
