// Cuts text into coloured tokens. It only looks at words: the server does the compiling.

import { element } from "./dom.js";

// Makes a grammar from a pattern for each class of token. Earlier ones win.
export function grammar(patterns) {
  const choices = Object.entries(patterns).map(([kind, pattern]) => `(?<${kind}>${pattern.source})`);
  return new RegExp(choices.join("|"), "gm");
}

// Returns the tokens of each line.
export function tokenise(text, rules) {
  const lines = [[]];
  const add = (piece, kind) => piece.split("\n").forEach((part, i) => {
    if (i > 0) lines.push([]);
    if (part) lines.at(-1).push({ text: part, kind });
  });
  let end = 0;
  for (const match of text.matchAll(rules)) {
    add(text.slice(end, match.index), "");
    add(match[0], Object.keys(match.groups).find((kind) => match.groups[kind] !== undefined));
    end = match.index + match[0].length;
  }
  add(text.slice(end), "");
  return lines;
}

// Draws a line's tokens, underlining the offsets from `from` up to `to`.
export function paint(tokens, from = 0, to = 0) {
  const painted = document.createDocumentFragment();
  let offset = 0;
  for (const { text, kind } of tokens) {
    const [start, end] = [Math.max(from - offset, 0), Math.max(to - offset, 0)];
    const pieces = [[text.slice(0, start), kind], [text.slice(start, end), `${kind} underlined`], [text.slice(end), kind]];
    for (const [piece, className] of pieces) {
      if (piece) painted.append(className ? element("span", className, piece) : piece);
    }
    offset += text.length;
  }
  return painted;
}
