// The jobs that this browser started. The service lists none, since anyone with an id can see its job.

import { find } from "./api.js";
import { $, element } from "./dom.js";
import { inBrowser } from "./storage.js";

const MOST = 20;
const POLL_MILLISECONDS = 3000;
const STATUSES = { queued: "waiting", running: "running", failed: "failed", cancelled: "cancelled" };

const statuses = new Map();
const listed = () => inBrowser.get("recent") ?? [];
let timer;

export function remember({ id, created }, question, subject) {
  inBrowser.set("recent", [{ id, created, question, subject }, ...listed()].slice(0, MOST));
}

export function forget(id) {
  inBrowser.set("recent", listed().filter((each) => each.id !== id));
}

/** Lists them, and follows those that have not ended. */
export async function showRecent() {
  const isOpen = ({ id }) => [undefined, "queued", "running"].includes(statuses.get(id));
  const update = async ({ id }) => {
    const job = await find(`jobs/${id}`);
    if (job) statuses.set(id, job.status);
    else forget(id);
  };
  await Promise.allSettled(listed().filter(isOpen).map(update));
  const shape = JSON.stringify([listed(), [...statuses], location.hash]);
  if ($("#recent").dataset.shape !== shape) $("#recent ul").replaceChildren(...listed().map(item));
  $("#recent").dataset.shape = shape;
  $("#recent").hidden = !listed().length;
  clearTimeout(timer);
  if (listed().some(isOpen)) timer = setTimeout(showRecent, POLL_MILLISECONDS);
}

function item({ id, created, question, subject }) {
  const link = element("a", { href: `#job=${id}` }, subject);
  if (link.hash === location.hash) link.setAttribute("aria-current", "page");
  const when = new Date(created).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const facts = [question, when, STATUSES[statuses.get(id)]].filter(Boolean);
  return element("li", {}, link, element("small", {}, facts.join(" · ")));
}
