// The steps of one run. The server sends them a stretch at a time, by running the program again.

import { Channel, decodeBytes } from "./api.js";

const stretchSteps = 5000; // as the server has it
const keptStretches = 8;

export class Recording {
  #channel = new Channel("trace");
  #request;
  #stretches = [];
  total = 0;
  ending; // undefined if the run is longer than the recording

  constructor(request) {
    this.#request = request;
  }

  // Fetches the first stretch, which also tells how long the run is.
  async begin() {
    ({ seen: this.total, ending: this.ending } = await this.#fetch(0));
  }

  abandon() {
    this.#channel.abandon();
  }

  // Returns the state before a step, counted from 0.
  async at(index) {
    let stretch = this.#holding(index);
    for (let from = index - (index % stretchSteps); !stretch; stretch = this.#holding(index)) {
      const { steps } = await this.#fetch(from);
      if (steps.length === 0) throw new Error("The program did not get this far when it was run again. It may depend on time or chance.");
      from += steps.length;
    }
    return unpack(stretch, index);
  }

  // Returns the first index from this one at which at most `depth` calls are in progress, or else the last.
  async afterCalls(index, depth) {
    const { from, steps } = await this.#fetch(index, depth);
    return Math.min(steps.length > 0 ? from : Infinity, this.total - 1);
  }

  // Returns the state before a step if that needs no request.
  peek(index) {
    const stretch = this.#holding(index);
    return stretch && unpack(stretch, index);
  }

  #holding = (index) => this.#stretches.find(({ from, steps }) => from <= index && index < from + steps.length);

  async #fetch(from, depth) {
    const reply = await this.#channel.post({ ...this.#request, from, depth });
    const stretch = { steps: [], ...reply, output: decodeBytes(reply.output) };
    this.#stretches = [stretch, ...this.#stretches].slice(0, keptStretches);
    return stretch;
  }
}

function unpack({ from, steps, lists, sites, texts, output, seen, ending }, index) {
  const { depth, height, printed, calls, stack, locals, globals } = steps[index - from];
  const values = (list) => lists[list].map((item) => texts[item]);
  const pairs = (flat) => flat.flatMap((name, i) => (i % 2 === 0 ? [{ name, value: flat[i + 1] }] : []));
  const ended = ending !== undefined && index === seen - 1;
  return {
    index, depth, height,
    site: sites[lists[calls][0]],
    ending: ended ? ending : undefined,
    // A search passes many steps and draws one, so these wait to be asked for.
    get calls() { return lists[calls].map((item) => sites[item]); },
    get stack() { return values(stack); },
    get locals() { return pairs(values(locals)); },
    get globals() { return pairs(values(globals)); },
    get output() { return ended ? output : output.subarray(0, printed); },
  };
}
