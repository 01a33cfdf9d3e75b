// The controls that move forwards and backwards through a recording.

import { reporting } from "./alert.js";
import { find, numeral } from "./dom.js";
import { describeEnding, showOutput } from "./output.js";
import { Recording } from "./recording.js";
import { drawState } from "./state.js";

const sameLine = (a, b) => a.depth === b.depth && a.site.where === b.site.where;

// Each move has a key, a direction, and a test for the step at which it stops,
// which also sees the step that it set out from and the one before.
// Moves by line pass over library code, unless the program has no source.
// A move that rises stops only that many calls further out, or more.
const moves = [
  { id: "back", key: "ArrowLeft", direction: -1, stops: () => true },
  { id: "forward", key: "ArrowRight", direction: 1, stops: () => true },
  { id: "line-back", key: "ArrowUp", direction: -1, byLine: true, stops: (step, _, before) => !before || !sameLine(step, before) },
  { id: "line-forward", key: "ArrowDown", direction: 1, byLine: true, stops: (step, from) => !sameLine(step, from) },
  { id: "over", key: "Shift+ArrowDown", direction: 1, byLine: true, rises: 0, stops: (step, from) => !sameLine(step, from) },
  { id: "out", key: "Shift+ArrowUp", direction: 1, rises: 1, stops: () => true },
];

export class Stepper {
  #onStep;
  #recording = null;
  #hasSource = false;
  #step;
  #journeys = 0; // a journey gives up once a later one has begun

  constructor(onStep) {
    this.#onStep = onStep;
    const move = reporting((how) => this.#move(how));
    for (const how of moves) find(`#${how.id}`).addEventListener("click", () => move(how));
    find("#timeline").addEventListener("input", reporting(({ target }) => this.#travel(target.valueAsNumber, 1, () => true)));
    find("#stepper").addEventListener("keydown", (event) => {
      const how = moves.find(({ key }) => key === (event.shiftKey ? "Shift+" : "") + event.key);
      if (!how || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      move(how);
    });
  }

  get active() {
    return this.#recording !== null;
  }

  async start(request) {
    this.stop();
    const recording = (this.#recording = new Recording(request));
    this.#hasSource = request.file === undefined;
    find("#step").ariaPressed = true;
    showOutput({ status: "recording…" });
    try {
      await recording.begin();
    } catch (error) {
      if (this.#recording === recording) this.stop();
      throw error;
    }
    if (recording.total === 0) {
      this.stop();
      return showOutput({ report: recording.ending.report, status: "nothing ran" });
    }
    find("#timeline").max = recording.total - 1;
    this.#setShown(true);
    find("#forward").focus();
    await this.#travel(0, 1, () => true);
  }

  stop() {
    if (!this.active) return;
    this.#recording.abandon();
    [this.#recording, this.#step] = [null, undefined];
    this.#journeys++;
    this.#setShown(false);
    showOutput({});
    this.#onStep(undefined);
  }

  #setShown(shown) {
    find("#step").ariaPressed = shown;
    find("#stepper").hidden = !shown;
    document.body.classList.toggle("stepping", shown);
  }

  #move({ direction, byLine, rises, stops }) {
    const from = this.#step;
    const passed = (step) => byLine && this.#hasSource && !step.site.line;
    const arrives = (step) => !passed(step) && stops(step, from, this.#recording.peek(step.index - 1));
    const depth = rises === undefined ? Infinity : from.depth - rises;
    return this.#travel(depth === 0 ? this.#recording.total - 1 : from.index + direction, direction, arrives, depth);
  }

  // Goes from an index to the first step within a depth that passes a test, or else to the end of the run.
  async #travel(index, direction, stops, depth = Infinity) {
    const [journey, recording] = [++this.#journeys, this.#recording];
    let step = this.#step;
    for (; index >= 0 && index < recording.total; index += direction) {
      step = recording.peek(index) ?? (await this.#waitFor(recording, index, depth));
      if (journey !== this.#journeys) return;
      if (step.depth <= depth && stops(step)) break;
      index = step.index;
    }
    this.#show(step);
  }

  async #waitFor(recording, index, depth) {
    find("#position").textContent = `going to ${numeral(index + 1)}…`;
    return recording.at(depth > 0 && depth < Infinity ? await recording.afterCalls(index, depth) : index);
  }

  #show(step) {
    const { total, ending } = this.#recording;
    const last = step.index === total - 1;
    if (step.index !== this.#step?.index) drawState(step, this.#step);
    this.#step = step;
    const position = `step ${numeral(step.index + 1)} of ${numeral(total)}${ending ? "" : "+"}`;
    find("#position").textContent = position;
    Object.assign(find("#timeline"), { value: step.index, ariaValueText: position });
    for (const { id, direction } of moves) find(`#${id}`).ariaDisabled = direction > 0 ? last : step.index === 0;
    const status = step.ending ? describeEnding(step.ending) : last ? "the recording stops here" : "so far";
    showOutput({ bytes: step.output, report: step.ending?.report, status });
    this.#onStep(step);
  }
}
