// The programs to choose from: a starter for each language, the examples, and opened files.
//
// A program is a name with either text or, for bytecode, a file. Edits to starters and
// examples are kept in the browser as drafts.

import { find } from "./dom.js";
import { languageOf, languages } from "./languages.js";

export class Shelf {
  #programs = new Map();
  #onOpen;
  current;

  constructor(examples, onOpen) {
    this.#onOpen = onOpen;
    const starters = languages.map(({ extension, starter }) => ({ name: `start${extension}`, text: starter }));
    for (const { name, text } of [...starters, ...examples]) {
      this.#programs.set(name, { name, original: text, text: stored(`draft ${name}`) ?? text, kept: true });
    }
    find("#language").append(...languages.map(({ title, extension }) => new Option(title, extension)));
    find("#language").addEventListener("change", ({ target }) => this.open(`start${target.value}`));
    find("#program").addEventListener("change", ({ target }) => this.open(target.value));
    find("#revert").addEventListener("click", () => {
      this.edit(this.current.original);
      this.open(this.current.name);
    });
  }

  openLast() {
    const name = stored("last");
    this.open(this.#programs.has(name) ? name : this.#programs.keys().next().value);
  }

  add({ name, text, file }) {
    this.#programs.set(name, { name, original: text, text, file });
    this.open(name);
  }

  open(name) {
    this.current = this.#programs.get(name);
    const language = languageOf(name);
    const neighbours = [...this.#programs.keys()].filter((other) => languageOf(other) === language);
    find("#language").value = language.extension;
    find("#program").replaceChildren(...neighbours.map((other) => new Option(other, other, false, other === name)));
    find("#name").textContent = name;
    find("#revert").hidden = this.current.text === this.current.original;
    if (this.current.kept) store("last", name);
    this.#onOpen(this.current);
  }

  edit(text) {
    const { name, original, kept } = this.current;
    this.current.text = text;
    find("#revert").hidden = text === original;
    if (kept) store(`draft ${name}`, text === original ? null : text);
  }
}

// Storage may be forbidden or full. Drafts then last as long as the page does.
function stored(key) {
  try {
    return localStorage.getItem(key);
  } catch {
    return null;
  }
}

function store(key, text) {
  try {
    if (text === null) localStorage.removeItem(key);
    else localStorage.setItem(key, text);
  } catch {
    // See stored.
  }
}
