// The panel below the form: a job's progress, and how it ended.

import { address, call } from "./api.js";
import { $, $$, element, say, unfoldNamed } from "./dom.js";

const WARNING = "Warning: ";

export function showPanel(name) {
  const isNew = name && $(`#${name}`).hidden;
  for (const panel of $$("#job > div")) panel.hidden = panel.id !== name;
  $("#job").hidden = !name;
  $("#kept").hidden = true;
  if (isNew) $("#job").scrollIntoView();
}

export function showStopped(heading, message) {
  $("#stopped h2").textContent = heading;
  say($("#stopped p"), message);
  unfoldNamed(message);
  showPanel("stopped");
}

export function showJob(job) {
  if (job.status === "complete") showResult(job);
  else if (job.status === "cancelled") showPanel("cancelled");
  else if (job.status === "failed") showStopped("The analysis could not run", job.message);
  else return showProgress(job);
  const day = new Date(job.expires).toLocaleDateString(undefined, { dateStyle: "long" });
  $("#kept span").textContent = `This job is kept until ${day}.`;
  $("#kept").hidden = false;
}

export function showProgress({ progress, message }) {
  $("progress").value = progress;
  say($("#step"), `${message}…`);
  showPanel("running");
}

function showResult(job) {
  const paragraphs = (tag, texts) => texts.map((text) => say(element(tag), text));
  const answers = job.answers.length ? job.answers : [{ verdict: job.message }];
  $("#verdict").replaceChildren(
    ...answers.flatMap(({ question, verdict }) => [
      ...(question ? [element("h3", {}, question)] : []),
      ...paragraphs("p", verdict.split("\n")),
    ]),
  );
  const terms = Object.entries(job.terms).flatMap(([term, meaning]) => [element("dt", {}, term), element("dd", {}, meaning)]);
  $("#terms dl").replaceChildren(...terms);
  $("#terms").hidden = !terms.length;
  $("#coverage").replaceChildren(...paragraphs("li", job.coverage));
  const isNews = (note) => note.startsWith(WARNING) && !job.message.includes(note.slice(WARNING.length));
  $("#warnings").replaceChildren(...paragraphs("li", job.notes.filter(isNews)));

  const made = (name) => address(`jobs/${job.id}/${name}`);
  const sideTable = (title) => [`${title[0].toUpperCase()}${title.slice(1)} (CSV)`, "table", { format: "csv", side_table: title }];
  const downloads = [
    ["Report", "report"],
    ["Table (CSV)", "table", { format: "csv" }],
    ["Table (TSV)", "table"],
    ["Network (CX2)", "cx2"],
  ];
  const link = ([text, route, query]) => {
    const href = made(route) + (query ? `?${new URLSearchParams(query)}` : "");
    return element("a", { className: "button", href, download: "" }, text);
  };
  const offered = downloads.filter(([, route]) => job.links[route]).map(link);
  $("#downloads").replaceChildren(element("span", { className: "quiet" }, "Download"), ...offered);
  $("#tables div").replaceChildren(...job.side_tables.map(sideTable).map(link));
  $("#tables").hidden = !job.side_tables.length;
  Object.assign($("#open-report"), { hidden: !job.links.report, href: made("report") });
  const textContent = job.desktop ? `Show on “${job.desktop.name}” in Cytoscape` : "Send to Cytoscape";
  Object.assign($("#push"), { textContent, hidden: !job.links.push, onclick: () => push(job) });
  say($("#pushed"), "");
  // A new frame, because moving the old one would add a step to the Back button.
  const frame = Object.assign($("#report").cloneNode(), { hidden: !job.links.report });
  frame.src = job.links.report ? made("report") : "about:blank";
  $("#report").replaceWith(frame);
  showPanel("result");
}

async function push(job) {
  const tell = (style, message) => say(Object.assign($("#pushed"), { className: style }), message);
  $("#push").disabled = true;
  tell("quiet", "Sending to Cytoscape Desktop…");
  try {
    const shown = await call("POST", `jobs/${job.id}/push`);
    const done = `Cytoscape Desktop now shows ${job.desktop ? "the result on " : ""}“${shown.name}”.`;
    tell("done", [done, ...shown.warnings.map((text) => WARNING + text)].join("\n"));
  } catch (error) {
    tell("problem", error.message);
  } finally {
    $("#push").disabled = false;
  }
}
