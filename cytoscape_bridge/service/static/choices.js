// What to ask about a file, given what it holds. Each role turns the answers into the job's `fields`,
// and says which answer is still `lacking`.

import { CHOOSE } from "./questions.js";

// A prefix is allowed, as in MAGeCK's "neg|fdr" and Seurat's "ctrl_p_val".
const ADJUSTED_P = /(^|[\W_])(fdr|adj[\W_]?p[\W_]?val|q[\W_]?val|p[\W_]?(val[\W_]?)?adj)/i;
const P_VALUE = /^p$|(^|[\W_])p[\W_]?val/i;
const SIGNIFICANCE = /sig(nificance)?$/i;
// A column with this in its name has been transformed already.
const LOGARITHM = /log/i;
const FOLD_CHANGE = /log.*(fc|fold)/i;
const DETECTED = ["", "(as detected)"];
const USES = [
  ["hits", "The genes that pass a cut-off"],
  ["column", "All genes, weighted by a column"],
  ["list", "Every gene in the file, as a list"],
];
// No column's name holds a tab.
const EVERY_COLUMN = ["\t", "(every column of numbers)"];
const SELECTION = ["selection", "The selected nodes"];
const NONE_SELECTED = "Select your genes in Cytoscape, and take it again.";
const TRANSFORMS = [
  ["none", "Scores: larger is stronger"],
  ["neglog10", "P-values: smaller is stronger"],
  ["abs", "Changes: up or down"],
  ["signed", "Changes: up and down, separately"],
  ["up", "Changes: up only"],
  ["down", "Changes: down only"],
  ["rank", "Use only their order"],
];
const COMPARISONS = [
  ["<", "below"],
  [">", "above"],
  ["abs", "beyond ±"],
];

/** For each kind of input. `covers` lists the options that its questions replace. */
export const ROLES = {
  network: {
    choose: networkChoices,
    covers: ["edge_score", "edge_length", "min_edge_score", "source_column", "target_column", "node_id"],
    kinds: ["network"],
    hint: "An edge list, or a STRING, BioGRID, SIF, GraphML or Cytoscape file",
  },
  weights: {
    choose: weightChoices,
    covers: ["column", "all_columns", "transform", "hits", "id_column"],
    kinds: ["gene list", "weights", "gene sets"],
    hint: "A gene list, or a table from DESeq2, edgeR, limma or the like",
  },
  sets: {
    choose: setChoices,
    covers: ["set_column", "id_column"],
    kinds: ["gene sets", "gene list"],
    hint: "A GMT or GAF file, or a table of sets and genes",
  },
};

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function summary({ kind, nodes, edges, sets, ids, terms, sheets, example_ids: examples }) {
  if (kind === "workbook") return `It has ${sheets.length} sheets.`;
  const counts = Object.entries({ node: nodes, edge: edges, "gene set": sets, gene: ids, term: terms })
    .filter(([, count]) => count !== undefined)
    .map(([noun, count]) => counted(count, noun));
  return counts.join(", ") + (examples?.length ? `. Ids like ${examples.slice(0, 2).join(", ")}` : "");
}

function networkChoices(ask, contents) {
  const { columns = [], numeric_columns: numeric = [], node_attributes: attributes = [], cutOff } = contents;
  const fields = {};
  // A named network needs no answers, so its questions are folded away.
  const fold = cutOff && "Edges";
  if (numeric.length) {
    const none = ["", "(none: every edge is one step)"];
    const column = ask.pick("edge", "Edge column", [none, ...numeric], "", { sets: "edge_score edge_length", fold });
    const meanings = [
      ["edge_score", "Strengths: larger is closer"],
      ["edge_length", "Lengths: smaller is closer"],
    ];
    const guess = /dist|length/i.test(column) ? "edge_length" : "edge_score";
    const meaning = column && ask.pick(`meaning-${guess}`, "Edge values are", meanings, guess, { fold });
    if (column) fields[meaning] = column;
    // A known format's score can filter the edges without measuring them.
    if (column ? meaning === "edge_score" : contents.score_column) {
      const placeholder = cutOff ? String(cutOff) : `Optional: a value of ${column || contents.score_column}`;
      const least = ask.enter("least", "Lowest edge score", "number", "", { sets: "min_edge_score", placeholder, fold });
      if (least) fields.min_edge_score = Number(least);
    }
  }
  const rarely = (name, label, choices, beside) =>
    (fields[name] = ask.pick(name, label, choices, "", { sets: name, fold: "Node names", beside }));
  if (columns.length > 2) {
    rarely("source_column", "Source column", [DETECTED, ...columns]);
    rarely("target_column", "Target column", [DETECTED, ...columns], true);
  }
  if (attributes.length) rarely("node_id", "Match genes on", [["", "(the node's id)"], ...attributes]);
  return { fields };
}

function weightChoices(ask, contents, { onlyPValues }) {
  const isNetwork = contents.kind === "network";
  // Only a network from Cytoscape Desktop has a count of selected nodes.
  const canSelect = isNetwork && contents.selected !== undefined;
  const all = (isNetwork ? contents.numeric_node_attributes : contents.numeric_columns) ?? [];
  const numeric = all.filter((name) => !canSelect || name !== "selected");
  if (!numeric.length && contents.kind && onlyPValues) return { lacking: "This question needs a table with a p-value for every gene." };
  if (!numeric.length && !canSelect) return {};
  const scaleOf = (name) => scale(name, contents.column_summaries?.[name]);
  const pValues = numeric.filter((name) => scaleOf(name) === "p");
  const adjusted = pValues.filter((name) => ADJUSTED_P.test(name));
  const raw = pValues.filter((name) => !adjusted.includes(name));
  const changes = numeric.filter((name) => FOLD_CHANGE.test(name));

  const uses = [...(canSelect ? [SELECTION] : []), ...(numeric.length ? USES.slice(0, isNetwork ? 2 : 3) : [])];
  const usual = contents.selected ? "selection" : pValues.length ? "hits" : "column";
  const use = onlyPValues ? "pValues" : ask.pick("use", "Use", uses, usual);
  const chosen = {
    pValues: () => {
      const column = ask.pick("p", "Column of p-values", [CHOOSE, ...numeric], soleChoice(raw), { sets: "column" });
      return column ? { fields: { column: [column] } } : { fields: {}, lacking: "Choose the “Column of p-values”." };
    },
    selection: () => ({ fields: { column: ["selected"] }, lacking: contents.selected ? "" : NONE_SELECTED }),
    hits: () => hitRules(ask, numeric, soleChoice(adjusted, raw), scaleOf),
    column: () => weighting(ask, numeric, soleChoice(raw, changes, adjusted, numeric), scaleOf),
    list: () => ({ fields: { input_format: ["gene-list"] } }),
  }[use]();
  if (!isNetwork) {
    const more = { sets: "id_column", fold: "Gene names" };
    chosen.fields.id_column = ask.pick("id_column", "Gene column", [DETECTED, ...contents.columns], "", more);
  }
  const under = (label, text) => `${text}” under “${label}`;
  const labels = Object.fromEntries([
    ...(use === "column" && numeric.length > 1 ? [["all_columns", under("Column", EVERY_COLUMN[1])]] : []),
    ...USES.slice(0, onlyPValues ? 0 : 2).map(([name, text]) => [name, under("Use", text)]),
    ...(use === "column" ? TRANSFORMS : []).map(([name, text]) => [`transform ${name}`, under("Its values are", text)]),
  ]);
  return { ...chosen, labels };
}

function hitRules(ask, numeric, initial, scaleOf) {
  const rule = (key, label, empty, first, sets) => {
    const column = ask.pick(key, label, [empty, ...numeric], first, { sets });
    if (!column) return [];
    // An answer carries over only to columns of the same scale: "below 0.05" is no rule for a fold change.
    const kind = scaleOf(column);
    const [sign, limit] = { p: ["<", "0.05"], signed: ["abs", "1"] }[kind] ?? [">", ""];
    const comparison = ask.pick(`${key}-sign-${kind}`, "Is", COMPARISONS, sign, { beside: true });
    const value = ask.enter(`${key}-limit-${kind}`, "Value", "number", limit, { beside: true });
    return [value && (comparison === "abs" ? `abs(${column})>${value}` : `${column}${comparison}${value}`)];
  };
  const first = rule("rule", "Cut-off", CHOOSE, initial, "hits");
  const hits = [...first, ...rule("second-rule", "And (optional)", ["", "(none)"], "")];
  if (!first.length) return { fields: {}, lacking: "Choose a column under “Cut-off”." };
  return { fields: { hits }, lacking: hits.includes("") ? "Give the cut-off a “Value”." : "" };
}

function weighting(ask, numeric, initial, scaleOf) {
  const columns = [CHOOSE, ...numeric, ...(numeric.length > 1 ? [EVERY_COLUMN] : [])];
  const column = ask.pick("column", "Column", columns, initial, { sets: "column" });
  if (!column) return { fields: {}, lacking: "Choose one of your table's columns under “Column”." };
  const isEvery = column === EVERY_COLUMN[0];
  const kinds = new Set((isEvery ? numeric : [column]).map(scaleOf));
  const kind = kinds.size > 1 ? "unclear" : [...kinds][0];
  const guess = { p: "neglog10", signed: "abs", score: "none" }[kind];
  const choices = guess ? TRANSFORMS : [CHOOSE, ...TRANSFORMS];
  const transform = ask.pick(`transform-${kind}`, "Its values are", choices, guess, { sets: "transform" });
  // A guessed "none" is not sent, so that the service can still warn of a column that looks like p-values.
  const fields = { ...(isEvery ? { all_columns: true } : { column: [column] }), transform: guess && transform === "none" ? "" : transform };
  return { fields, lacking: transform ? "" : `Say under “Its values are” whether ${isEvery ? "the table" : column} holds p-values or scores.` };
}

/** Values from 0 to 1 may be p-values or scores, which run opposite ways: those are "unclear". */
function scale(name, { negative, fraction, above_one: aboveOne } = {}) {
  if (negative > 0) return "signed";
  if (LOGARITHM.test(name)) return FOLD_CHANGE.test(name) ? "signed" : "score";
  if (ADJUSTED_P.test(name) || P_VALUE.test(name)) return "p";
  if (SIGNIFICANCE.test(name) && fraction > 0 && !aboveOne) return "p";
  return aboveOne > 0 || fraction === 0 ? "score" : "unclear";
}

function setChoices(ask, { format }, { besideGenes }) {
  if (format !== "set-table") return {};
  const column = (name, label) =>
    ask.enter(name, label, "text", "", { sets: name, placeholder: "(as detected)", fold: "Use other columns" });
  const fields = { set_column: column("set_column", "Set column") };
  // A job has only one id_column. If there is also a table of genes, it applies to that table.
  if (!besideGenes) fields.id_column = column("id_column", "Gene column");
  return { fields };
}

/** The only column of the first list that is not empty, or "" if the user must choose among several. */
function soleChoice(...lists) {
  const names = lists.find((each) => each.length) ?? [];
  return names.length === 1 ? names[0] : "";
}
