// A pane with the bytecode, the IR or the machine code.
//
// Each row may have an origin: the line of source and the instruction that it came from.

import { counted, element, find, numeral } from "./dom.js";
import { paint, tokenise } from "./highlight.js";
import { Rows, rowHeight } from "./rows.js";

export class Listing {
  #pane;
  #box;
  #view;
  #grammar;
  #onChoose;
  #stage = {};
  #rows = [];
  #cursor = -1;
  #origin = {};
  #style = "";

  constructor(pane, grammar, onChoose) {
    [this.#pane, this.#box, this.#grammar, this.#onChoose] = [pane, find(".body", pane), grammar, onChoose];
    this.#view = new Rows(this.#box, find(".rows", pane), (index) => this.#drawRow(index));
    this.#box.addEventListener("keydown", (event) => this.#navigate(event));
    find(".rows", pane).addEventListener("click", ({ clientY, currentTarget }) => {
      this.#choose(Math.floor((clientY - currentTarget.getBoundingClientRect().top) / rowHeight));
    });
  }

  show(stage) {
    [this.#stage, this.#rows, this.#cursor] = [stage, stage.rows ?? [], -1];
    this.#view.count = this.#rows.length;
    const widest = this.#rows.reduce((most, row) => Math.max(most, compact(row).length), 0);
    const { style } = find(".rows", this.#pane);
    style.height = `${this.#rows.length * rowHeight}px`;
    style.width = `calc(${widest}ch + 24px)`;
    this.#box.dataset.empty = stage.rows ? "" : stage.fault ?? "Nothing until the program compiles.";
    this.mark({}, "");
  }

  // Marks the rows of an origin's instruction in a style, and the rest of its line as related.
  mark(origin, style) {
    [this.#origin, this.#style] = [origin, style];
    const [exact, related] = [[], []];
    this.#rows.forEach((row, index) => {
      if (this.#isExact(row)) exact.push(index);
      else if (this.#isRelated(row)) related.push(index);
    });
    const marked = exact.length > 0 ? exact : related;
    if (this.#rows[this.#cursor] === origin) {
      this.#view.reveal(this.#cursor);
    } else {
      const [first, last] = runAround(marked.find((index) => this.#view.isVisible(index)) ?? marked[0] ?? -1, new Set(marked));
      this.#cursor = first;
      this.#view.reveal(first, last);
    }
    this.#view.redraw();
    this.#box.setAttribute("aria-activedescendant", this.#cursor < 0 ? "" : this.#rowId(this.#cursor));
    find(".detail", this.#pane).textContent = this.#summary(exact.length + related.length);
  }

  #isExact = (row) => row.instruction !== undefined && row.instruction === this.#origin.instruction;

  #isRelated = (row) => row.line !== undefined && row.line === this.#origin.line;

  #rowId = (index) => `${this.#pane.id}-${index}`;

  #summary(marked) {
    const { omitted } = this.#stage;
    if (omitted) return `the last ${counted(omitted, "row")} did not fit`;
    if (!this.#origin.line || this.#rows.length === 0) return "";
    return `${marked > 0 ? numeral(marked) : "nothing"} from line ${this.#origin.line}`;
  }

  #drawRow(index) {
    const row = this.#rows[index];
    const style = this.#isExact(row) ? this.#style : this.#isRelated(row) ? "related" : "";
    const drawn = element("div", style, paint(tokenise(compact(row), this.#grammar)[0]));
    return Object.assign(drawn, { id: this.#rowId(index), role: "option", ariaSelected: index === this.#cursor });
  }

  #navigate(event) {
    const [page, all] = [this.#view.inView, this.#rows.length];
    const distance = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -all, End: all }[event.key];
    if (!distance || all === 0) return;
    event.preventDefault();
    this.#choose(Math.min(Math.max(this.#cursor + distance, 0), all - 1));
  }

  #choose(index) {
    this.#cursor = index;
    this.#onChoose(this.#rows[index] ?? {});
  }
}

// Returns the ends of the run of marked rows that an index is in.
function runAround(index, marked) {
  let [first, last] = [index, index];
  while (marked.has(first - 1)) first--;
  while (marked.has(last + 1)) last++;
  return [first, last];
}

// Listings are laid out for a terminal. A pane is narrower.
function compact({ text, instruction }) {
  const indented = text.replace(/^ {4}/, "  ");
  return instruction ? indented.replace(/^([^;"]*[^;" ]) +; /, (_, code) => `${code.padEnd(19)} ; `) : indented;
}
