// Ties the form to the job that the page's address names. A job keeps the form that started it;
// changes made since are a draft, which lasts as long as the tab.

import { Unreachable, call, find, pause } from "./api.js";
import { Catalogue } from "./catalogue.js";
import { $, $$, say, unfoldNamed } from "./dom.js";
import { Form } from "./form.js";
import { showJob, showPanel, showProgress, showStopped } from "./job.js";
import { forget, remember, showRecent } from "./recent.js";
import { inTab } from "./storage.js";

const POLL_MILLISECONDS = 400;
const FORM_VERSION = 1;
// A request may be at most 1 MB, so longer pasted text is not saved with the form. Its upload is.
const LONGEST_PASTE = 100_000;

let form;
/** The address that the page shows, its `job`, and the `request` that the job's form made. */
let shown = { hash: null };
/** What the page is doing for the user, if anything. */
let activity = "";
let lastRequest;

const draftKey = (hash) => `draft ${hash}`;
const request = () => JSON.stringify([form.analysis.name, form.fields]);
const isUnfinished = () => Boolean(shown.job && !shown.job.finished);

function changed() {
  const { obstacle } = form;
  $("#run").disabled = Boolean(activity || obstacle);
  $("#example").disabled = Boolean(activity);
  $("#run").textContent = isUnfinished() ? "Stop it and run again" : "Run the analysis";
  say($("#needed"), activity || obstacle);
  $("#again").hidden = form.isEmpty || Boolean(activity);
  $("#set-aside").hidden = !inTab.get("set aside");
  if (shown.isRestored) inTab.set(draftKey(shown.hash), form.save());
  if (form.isBusy) return;
  if (request() !== lastRequest) say($("#refused"), "");
  lastRequest = request();
  const isOutdated = Boolean(shown.request) && shown.request !== request();
  $("#outdated").hidden = !isOutdated;
  // A failure describes the form as it was, so it is hidden once the form changes.
  if (shown.job?.status === "failed") $("#job").hidden = isOutdated;
}

async function attempt(description, action) {
  activity = description;
  say($("#refused"), "");
  changed();
  let failure = "";
  await action().catch((error) => (failure = error.message));
  activity = "";
  changed();
  // The service names a refused field as the API does. Show its label instead.
  const { labels } = form;
  failure = failure.replace(/(?<=^|\. )(\w+): /g, (text, name) => (labels[name] ? `“${labels[name]}”: ` : text));
  say($("#refused"), failure);
  unfoldNamed(failure);
}

async function run({ replacesJob = true } = {}) {
  await form.settle();
  if (form.obstacle) return;
  const { analysis, subject } = form;
  const saved = { version: FORM_VERSION, ...form.save(true), request: request() };
  for (const source of saved.sources) if (source.text.length > LONGEST_PASTE) source.text = "";
  const more = { controls: form.labels, form: saved, download_name: downloadName(subject, analysis.name) };
  const job = await call("POST", `jobs/${analysis.name}`, { ...form.fields, ...form.circumstances, ...more });
  form.keepFiles();
  remember(job, analysis.question, subject);
  if (replacesJob && isUnfinished()) await call("POST", `jobs/${shown.job.id}/cancel`).catch(() => {});
  // The browser's Back button will then lead to the earlier job, with its own form.
  if (shown.job) inTab.remove(draftKey(shown.hash));
  history.pushState(null, "", `#job=${job.id}`);
  follow({ hash: location.hash, job, request: saved.request, isRestored: true });
}

function downloadName(subject, analysis) {
  const stem = subject.replace(/(\.\w{1,7})+(?= |$)/g, "").replace(/[^\p{L}\p{N}_]+/gu, "-");
  const local = new Date(Date.now() - 60_000 * new Date().getTimezoneOffset());
  return `${[...stem].slice(0, 60).join("")}-${analysis}-${local.toISOString().slice(0, 19).replace("T", "-").replaceAll(":", "")}`;
}

async function tryExample() {
  const files = await call("POST", "example");
  await form.settle();
  const mine = form.save();
  const isOwn = ({ file, text, isExample }) => (file || text) && !isExample;
  if (mine.sources.some(isOwn)) inTab.set("set aside", mine);
  const source = (key, role, file, picked = {}) => ({ key, role, file, picked, isExample: true });
  const sources = [
    source("network-a", "network", files.network, { edge: "score" }),
    source("weights", "weights", files.genes),
    source("sets", "sets", files.sets),
  ];
  const networks = form.analysis.inputs.filter(({ role }) => role === "network");
  if (networks.length > 1) sources.push(source("network-b", "network", files.treated));
  form.restore({ ...mine, sources });
  await run({ replacesJob: false });
}

/** An empty form. A job that is running goes on, and stays among the recent ones. */
function startAgain() {
  inTab.remove("set aside");
  if (location.hash) history.pushState(null, "", location.pathname);
  shown = { hash: "", isRestored: true };
  form.restore({ analysis: $("#analysis").options[0].value });
  showPanel(null);
  showRecent();
}

function bringBack() {
  const mine = inTab.get("set aside");
  inTab.remove("set aside");
  form.restore(mine);
}

function openAddress() {
  if (location.hash !== shown.hash) follow({ hash: location.hash });
}

async function follow(mine) {
  shown = mine;
  const id = /^#job=([0-9a-f]{32})$/.exec(mine.hash)?.[1];
  showRecent();
  if (!id) {
    restore(mine, null);
    if (mine.hash.length < 2) return showPanel(null);
    return showStopped("This address names no job", "It may be mistyped or cut short: a job's address ends in #job= and 32 letters and digits.");
  }
  showProgress({ progress: 0, message: "Starting" });
  for (; shown === mine; await pause(POLL_MILLISECONDS)) {
    try {
      const job = await find(`jobs/${id}`);
      const saved = job?.links.form && !mine.isRestored ? await find(`jobs/${id}/form`) : null;
      if (shown !== mine) return;
      mine.job = job;
      if (!mine.isRestored) restore(mine, saved);
      if (job) showJob(job);
      else showStopped("There is no such job", "It has expired or been deleted, or its address is mistyped.");
      changed();
      if (!isUnfinished()) return showRecent();
    } catch (error) {
      if (shown !== mine) return;
      if (!(error instanceof Unreachable)) return showTrouble(error);
      say($("#step"), `${error.message} Your job goes on when it is back.`);
    }
  }
}

function restore(mine, saved) {
  const own = saved?.version === FORM_VERSION ? saved : null;
  const state = inTab.get(draftKey(mine.hash)) ?? own;
  // A job that a program started has no form to restore.
  Object.assign(mine, { isRestored: true, request: own?.request ?? (mine.job?.status === "complete" ? "unknown" : "") });
  form.restore(state ?? { ...form.save(), ...(mine.job && { analysis: mine.job.analysis }) });
}

async function deleteJob() {
  const { id } = shown.job;
  await call("DELETE", `jobs/${id}?files=true`);
  forget(id);
  const state = form.save();
  const files = await Promise.all(state.sources.map(({ file }) => file && find(`files/${file.id}`)));
  const isGone = ({ file }, place) => file && !files[place];
  const kept = files.filter((file) => file && shown.request.includes(file.id)).map(({ name }) => name);
  // The drafts hold pasted genes too.
  const aside = inTab.get("set aside");
  inTab.clear();
  if (aside && state.sources.some(({ isExample }) => isExample)) inTab.set("set aside", aside);
  history.replaceState(null, "", location.pathname);
  shown = { hash: "", isRestored: true };
  form.restore({ ...state, sources: state.sources.filter((source, place) => !isGone(source, place)) });
  const rest = kept.length ? `. Another job still uses ${kept.join(" and ")}.` : ", with its files.";
  say($("#deleted p"), `The job is deleted${rest}`);
  showPanel("deleted");
  showRecent();
}

const showTrouble = (error) => showStopped("Something went wrong", error.message);

async function start() {
  const [about, analyses, catalogue] = await Promise.all(["", "analyses", "catalogue"].map((path) => call("GET", path)));
  form = new Form(analyses, new Catalogue(catalogue), about.reads_desktop, changed);
  form.restore({});
  $("#form").hidden = false;
  $("#form").onsubmit = (event) => {
    event.preventDefault();
    attempt("Starting…", run);
  };
  $("#form").addEventListener("invalid", ({ target }) => target.closest("details")?.setAttribute("open", ""), true);
  $("#example").onclick = () => attempt("Making the example, which is simulated…", tryExample);
  $("#again").onclick = startAgain;
  $("#set-aside button").onclick = bringBack;
  $("#cancel").onclick = () => shown.job && call("POST", `jobs/${shown.job.id}/cancel`).catch(showTrouble);
  $("#delete").onclick = () => $("#confirm").showModal();
  for (const button of $$("#confirm button")) {
    button.onclick = () => {
      $("#confirm").close();
      if (button.value === "delete") deleteJob().catch(showTrouble);
    };
  }
  addEventListener("hashchange", openAddress);
  openAddress();
}

// Otherwise the browser leaves the page to show a dropped file.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
for (const code of $$("[data-address]")) code.textContent = new URL(code.dataset.address, location);
start().catch((error) => say($("#unavailable"), error.message));
