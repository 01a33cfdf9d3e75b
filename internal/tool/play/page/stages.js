// The three listings, and the buttons that show and hide them.

import { find } from "./dom.js";
import * as grammars from "./grammars.js";
import { Listing } from "./listing.js";

const stages = [
  { id: "bytecode", grammar: grammars.listing, shownFrom: 0 },
  { id: "ir", grammar: grammars.ir, shownFrom: 1000 },
  { id: "native", grammar: grammars.native, shownFrom: 1240 },
];

export class Stages {
  #listings = new Map();
  #marked = [{}, ""];

  constructor(onChoose) {
    for (const { id, grammar, shownFrom } of stages) {
      const [pane, button] = [find(`#${id}`), find(`[aria-controls="${id}"]`)];
      this.#listings.set(id, new Listing(pane, grammar, onChoose));
      const setShown = (shown) => {
        [pane.hidden, button.ariaPressed] = [!shown, shown];
        this.mark(...this.#marked);
      };
      const room = matchMedia(`(width >= ${shownFrom}px)`);
      setShown(room.matches);
      room.addEventListener("change", () => setShown(room.matches));
      button.addEventListener("click", () => setShown(pane.hidden));
    }
  }

  show(compilation) {
    for (const [id, listing] of this.#listings) listing.show(compilation[id] ?? { rows: [] });
    this.setStale(false);
  }

  // Stale listings are those of an earlier text. They are dimmed, and mark nothing.
  setStale(stale) {
    find("#code").classList.toggle("stale", stale);
    if (stale) this.mark({}, "");
  }

  get stale() {
    return find("#code").classList.contains("stale");
  }

  mark(origin, style) {
    this.#marked = [this.stale ? {} : origin, style];
    for (const listing of this.#listings.values()) listing.mark(...this.#marked);
  }
}
