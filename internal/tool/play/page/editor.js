// The source editor: a plain textarea, with colours, marks and problems drawn behind it.

import { element, find } from "./dom.js";
import { paint, tokenise } from "./highlight.js";
import { indentOnKeys } from "./indent.js";
import { Rows } from "./rows.js";

export class Editor {
  #root;
  #area;
  #rows;
  #grammar;
  #lines = [];
  #problems = new Map(); // the first on each line
  #marked = { line: 0, style: "" };

  constructor(root, { onEdit, onChoose }) {
    this.#root = root;
    const area = (this.#area = find("textarea", root));
    this.#rows = new Rows(area, find(".rows", root), (index) => this.#drawLine(index + 1));
    indentOnKeys(area);
    area.addEventListener("scroll", () => this.#followScroll());
    area.addEventListener("input", () => {
      this.#refresh();
      onEdit();
    });
    const choose = () => onChoose({ line: this.#caretLine });
    area.addEventListener("click", choose);
    document.addEventListener("selectionchange", () => {
      if (document.activeElement === area && this.#caretLine !== this.#marked.line) choose();
    });
  }

  get text() {
    return this.#area.value;
  }

  open(text, grammar) {
    this.#grammar = grammar;
    this.#area.value = text;
    this.#area.setSelectionRange(0, 0);
    this.#area.scrollTo(0, 0);
    this.#refresh();
  }

  // Marks a line, counted from 1, as "related" or "current".
  mark(line, style) {
    this.#marked = { line, style };
    this.#rows.reveal(line - 1);
    this.#rows.redraw();
  }

  showProblems(problems) {
    this.#problems = new Map(problems.toReversed().map((problem) => [problem.line, problem]));
    this.#rows.redraw();
  }

  // Puts the caret at a line and column.
  goTo({ line, column }) {
    const lines = this.text.split("\n");
    const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    const caret = start + offsetOf(lines[line - 1] ?? "", column);
    this.#area.setSelectionRange(caret, caret);
    this.#area.focus();
    this.#rows.reveal(line - 1);
  }

  get #caretLine() {
    const { selectionStart, selectionEnd, selectionDirection } = this.#area;
    return this.text.slice(0, selectionDirection === "backward" ? selectionStart : selectionEnd).split("\n").length;
  }

  #refresh() {
    this.#lines = tokenise(this.text, this.#grammar);
    this.#problems.clear();
    this.#rows.count = this.#lines.length;
    this.#root.style.setProperty("--digits", Math.max(String(this.#lines.length).length, 2));
    this.#followScroll();
    this.#rows.redraw();
  }

  #followScroll() {
    this.#root.style.setProperty("--top", `${this.#area.scrollTop}px`);
    this.#root.style.setProperty("--left", `${this.#area.scrollLeft}px`);
  }

  #drawLine(line) {
    const tokens = this.#lines[line - 1];
    const problem = this.#problems.get(line);
    const text = problem ? drawProblem(tokens, problem) : element("span", "", paint(tokens));
    const row = element("div", problem?.severity, element("span", "line-number", line), element("span", "text", text));
    if (line === this.#marked.line) row.classList.add(this.#marked.style);
    return row;
  }
}

function drawProblem(tokens, { line, column, endLine, endColumn, message }) {
  const text = tokens.map((token) => token.text).join("");
  const from = offsetOf(text, column);
  const to = Math.max(endLine === line ? offsetOf(text, endColumn) : text.length, from + 1);
  const padded = [...tokens, { text: "\u00a0", kind: "" }]; // for something missing at the end
  return element("span", "", paint(padded, from, to), element("span", "message", message.split("\n")[0]));
}

// Columns count characters from 1, and offsets count UTF-16 units from 0.
const offsetOf = (text, column) => Array.from(text).slice(0, column - 1).join("").length;
