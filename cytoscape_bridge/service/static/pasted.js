// Pasted text as a file that the service reads. A table stays as it is; all else becomes a gene a line.

const HEADER = /^[^,;]*\b(genes?|symbols?|names?|ids?)\b[^,;]*$/i;
const NAME_AND_NUMBER = /^[^\s,;]*[a-z][^\s,;]*([\s,;]+\S+)*?[\s,;]+-?[\d.]+(e[+-]?\d+)?([\s,;]|$)/i;
const SYMBOL = /^(?!.*\d{5})[a-z][\w.-]*$/i;
const WORD = /^[a-z]{2,}$/;
// As in "1. TP53", "(2) ATM" and "• MDM2".
const LIST_MARK = /(?<=^|[\s,;])(\(?\d+[.)](?=\s|[a-z])|[-*•·–](?=\s))[ \t]*/gi;
const ROW_NUMBER = /^\s*(\d+):?\s+(?=\S+\s*$)/;

export function asFileText(text) {
  let lines = text.split(/[\r\n]+/).filter((line) => line.trim());
  if (lines.length > 1 && lines.every((line, n) => Number(ROW_NUMBER.exec(line)?.[1]) === n + 1)) {
    lines = lines.map((line) => line.replace(ROW_NUMBER, ""));
  }
  const unmarked = lines.map((line) => line.replace(LIST_MARK, ""));
  if (isTable(unmarked)) return `${lines.join("\n")}\n`;
  const header = lines.length > 1 && HEADER.test(lines[0]) ? unmarked.splice(0, 1) : [];
  const entries = unmarked.flatMap((line) => line.split(/[,;\t]/)).map((entry) => entry.trim()).filter(Boolean);
  // Among other entries, "heat shock protein 70" is one name, and "TP53 MDM2" are two.
  const names = (entry, words = entry.split(/\s+/)) => (entries.length > 1 && words.some((word) => WORD.test(word)) ? [entry] : words);
  return `${[...header, ...entries.flatMap((entry) => names(entry))].join("\n")}\n`;
}

function isTable(lines) {
  if (lines.length < 2) return false;
  const line = lines[0].includes("\t") ? lines[0] : lines[1];
  return /\S\t+\S/.test(line) ? !isBlockOfGenes(lines) : NAME_AND_NUMBER.test(line.trim());
}

/** Cells that all hold symbols. A table has a header, or a column of numbers, accessions, words or groups. */
function isBlockOfGenes(lines) {
  const rows = lines.map((line) => line.split("\t").map((cell) => cell.trim()));
  const [first, rest] = [rows[0].filter(Boolean), rows.slice(1).flat().filter(Boolean)];
  const style = (cell) => (cell === cell.toUpperCase() ? "upper" : cell === cell.toLowerCase() ? "lower" : "mixed");
  const hasHeader = first.some((cell) => HEADER.test(cell)) || !first.some((cell) => rest.some((each) => style(each) === style(cell)));
  const columns = rows[0].map((_, place) => rows.map((row) => row[place]).filter(Boolean));
  const hasGroups = columns.some((cells) => cells.length > 1 && new Set(cells).size <= cells.length / 2);
  return !hasHeader && !hasGroups && [...first, ...rest].every((cell) => SYMBOL.test(cell));
}
