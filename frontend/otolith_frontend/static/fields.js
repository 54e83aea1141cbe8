// What was typed into a field of the settings form, as the value that the API takes.
import { ApiError } from "./api.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

// A comma separates values only before a blank, so that a decimal comma is refused and never read as two numbers.
const wordsOf = (text) => text.trim().split(/,?\s+|;\s*/).filter(Boolean);

function refuse(control, cause) {
  throw new ApiError({ detail: `${control.ariaLabel}: ${cause}.`, setting: JSON.parse(control.dataset.path).join(".") });
}

function numberOf(control, word) {
  return NUMBER.test(word) ? Number(word) : refuse(control, `expected a number, with a point for decimals; found "${word}"`);
}

function rowOf(control, line, columns) {
  if (!columns.length) return wordsOf(line).map((word) => numberOf(control, word));
  const words = line.includes("\t") ? line.split(/\t+/).map((word) => word.trim()) : wordsOf(line);
  if (words.length !== columns.length) refuse(control, `expected ${columns.length} values, found ${words.length} in "${line}"`);
  const cell = (word, kind) => (word === "-" ? null : ["integer", "number"].includes(kind) ? numberOf(control, word) : word);
  return Object.fromEntries(columns.map(([name, , kind], position) => [name, cell(words[position], kind)]));
}

export function valueOf(control) {
  const text = control.value.trim();
  switch (control.dataset.kind) {
    case "switch":
      return control.checked;
    case "integer":
    case "number":
      return text ? numberOf(control, text) : null;
    case "numbers":
      return wordsOf(text).map((word) => numberOf(control, word));
    case "rows": {
      const lines = text.split("\n").map((line) => line.trim());
      return lines.filter(Boolean).map((line) => rowOf(control, line, JSON.parse(control.dataset.columns)));
    }
    default:
      return text;
  }
}
