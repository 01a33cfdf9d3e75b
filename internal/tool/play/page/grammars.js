// How each language and listing is coloured.

import { grammar } from "./highlight.js";

const string = /"(?:[^"\\]|\\[^])*"?/;
const number = /\b\d\w*(?:\.\d+)?/;
const lineComment = /\/\/.*/;
const words = (list) => list.replaceAll(" ", "|");

const curly = (keywords, differences) => grammar({
  comment: lineComment,
  string,
  number,
  keyword: new RegExp(`\\b(?:${words(keywords)})\\b`),
  call: /\b[A-Za-z_]\w*(?=\()/,
  ...differences,
});

export const snail = curly("let if else fn for while break return true false i32 usize bool string void", {
  comment: /\/\/.*|\/\*[^]*?(?:\*\/|(?![^]))/,
  string: /"[^"]*"?/,
});

export const ktvm = curly("let func if else for return true false int float bool void");

export const zvm = curly("let const func return if else while foreach true false and or not");

export const snekky = curly("func let mut true false null if else while for in when return break continue import", {
  string: new RegExp(`${string.source}|${/~\/(?:[^/\\]|\\[^])*\/?/.source}`),
});

const arkWord = (pattern) => new RegExp(`(?<![^\\s()[\\]{}'])(?:${pattern})(?![^\\s()[\\]{}])`);

export const ark = grammar({
  comment: /#.*/,
  string,
  number: arkWord("[-+]?\\d[\\d.]*"),
  keyword: arkWord(words("if let mut set fun while begin import quote del true false nil")),
  call: /(?<=\()(?<!fun \()[^\s()[\]{}"#]+/,
});

export const listing = grammar({
  fault: /; (?:\^\^\^ )?ERROR: .*/,
  comment: /;.*/,
  string: /"(?:[^"\\\n]|\\.)*"?/,
  label: /^[\w.$]+:/,
  keyword: /(?:^|(?<=:))[ \t]*[.A-Za-z][\w.]*/,
  number,
});

export const ir = grammar({
  string,
  label: /^func [^(]*|\bb\d+\b:?/,
  keyword: /(?<=^ +|= )[A-Za-z]\w*/,
  comment: /(?<=\w)\.(?:i32|i64|f64|tagged)\b|\bcold$/,
  number,
});

export const native = grammar({
  label: /^func [^(]*|<.*>/,
  address: /^ +[\da-f]+/,
  keyword: /(?<=^ +[\da-f]+ +)[A-Za-z][\w.]*/,
  number,
});
