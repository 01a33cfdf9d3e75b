// Joins the parts of the page: what opening, editing, running and stepping do to each.

import { reporting } from "./alert.js";
import { Channel, decodeBytes, fetchExamples } from "./api.js";
import { find, numeral } from "./dom.js";
import { Editor } from "./editor.js";
import { acceptFiles } from "./files.js";
import { languageOf } from "./languages.js";
import { describeEnding, showOutput } from "./output.js";
import { isInFile, listProblems } from "./problems.js";
import { Shelf } from "./shelf.js";
import { Stages } from "./stages.js";
import { Stepper } from "./stepper.js";

const typingPause = 250; // milliseconds

const [compiler, reader, runner] = [new Channel("compile"), new Channel("compile"), new Channel("run")];
const editor = new Editor(find("#editor"), { onEdit: edited, onChoose: choose });
const stages = new Stages(choose);
const stepper = new Stepper(stepped);
let shelf;

let compilation = {};
let compileTimer;
let marked = [{}, "chosen"];
let failure; // the problem that ended the last run
let running = null;

function request() {
  const { name, text, file } = shelf.current;
  return { name, text, file, input: find("#input textarea").value };
}

function mark(origin, style) {
  marked = [origin, style];
  editor.mark(origin.line ?? 0, style === "current" ? style : "related");
  stages.mark(origin, style);
}

function choose(origin) {
  mark(origin, "chosen");
}

function stepped(step) {
  // In library code, the editor shows the line that called it.
  const line = step?.calls.find((call) => call.line)?.line;
  mark({ line, instruction: step?.site.instruction }, "current");
  showFailure(step?.ending?.problem);
}

function showFailure(problem) {
  failure = problem;
  const problems = [...(problem ? [problem] : []), ...(compilation.problems ?? [])];
  editor.showProblems(problems.filter((each) => isInFile(each, shelf.current.name)));
}

// Drops all that was worked out from the program as it was.
function forget() {
  [compilation, failure] = [{}, undefined];
  clearTimeout(compileTimer);
  compiler.abandon();
  runner.abandon();
  stepper.stop();
}

function opened({ name, text = "", file }) {
  forget();
  [find("#editor").hidden, find("#binary").hidden] = [file !== undefined, file === undefined];
  editor.open(text, languageOf(name).grammar);
  stages.show({});
  choose({});
  showOutput({});
  compile();
}

function edited() {
  forget();
  shelf.edit(editor.text);
  stages.setStale(true);
  compileTimer = setTimeout(compile, typingPause);
}

const compile = reporting(async () => {
  const { name, text, file } = shelf.current;
  compilation = await compiler.post({ name, text, file });
  const { bytecode, problems = [] } = compilation;
  if (bytecode.rows || !stages.stale) stages.show(compilation);
  stages.mark(...marked);
  listProblems(problems, name, (place) => editor.goTo(place));
  showFailure(failure);
  find("#edit-listing").hidden = !bytecode.rows || bytecode.omitted > 0;
});

const run = reporting(async () => {
  stepper.stop();
  showFailure(undefined);
  showOutput({ status: "running…" });
  const mine = (running = runner.post(request()));
  find("#run").textContent = "Stop";
  try {
    const { output, ending, milliseconds } = await mine;
    const time = milliseconds < 10 ? milliseconds.toFixed(1) : numeral(Math.round(milliseconds));
    showOutput({ bytes: decodeBytes(output), report: ending.report, status: `${describeEnding(ending)} in ${time} ms` });
    showFailure(ending.problem);
    if (ending.problem) choose({ line: ending.problem.line });
  } finally {
    if (running === mine) {
      running = null;
      find("#run").textContent = "Run";
      if (find("#output .detail").textContent === "running…") showOutput({ status: "stopped" });
    }
  }
});

const toggleStepping = reporting(async () => {
  runner.abandon();
  if (stepper.active) stepper.stop();
  else await stepper.start(request());
});

// Only the server can tell source from bytecode, and decode it.
async function openFile({ name, file }) {
  const { source } = await reader.post({ name, file });
  shelf.add(source === undefined ? { name, file } : { name, text: source });
}

function editListing() {
  const text = compilation.bytecode.rows.map((row) => `${row.text}\n`).join("");
  shelf.add({ name: `${shelf.current.name}.asm`, text });
}

function shortcut(event) {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    (event.shiftKey ? toggleStepping : run)();
  } else if (event.key === "Escape" && event.target.closest("#stepper")) {
    stepper.stop();
    find("#step").focus();
  }
}

reporting(async () => {
  shelf = new Shelf(await fetchExamples(), opened);
  shelf.openLast();
  acceptFiles(openFile);
  find("#run").addEventListener("click", () => (running ? runner.abandon() : run()));
  find("#step").addEventListener("click", toggleStepping);
  find("#edit-listing").addEventListener("click", editListing);
  document.addEventListener("keydown", shortcut);
})();
