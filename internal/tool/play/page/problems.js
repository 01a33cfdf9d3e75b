// The list of errors and warnings.

import { counted, element, find } from "./dom.js";

// Lists the problems of the named file. Pressing one that is in that file calls goTo.
export function listProblems(problems, name, goTo) {
  const pane = find("#problems");
  pane.hidden = problems.length === 0;
  find(".detail", pane).textContent = ["error", "warning"]
    .map((severity) => [problems.filter((problem) => problem.severity === severity).length, severity])
    .filter(([count]) => count > 0)
    .map(([count, severity]) => counted(count, severity))
    .join(", ");
  find("ul", pane).replaceChildren(...problems.map((problem) => {
    const button = drawProblem(problem, name);
    if (isInFile(problem, name)) button.addEventListener("click", () => goTo(problem));
    return element("li", problem.severity, button);
  }));
}

export const isInFile = ({ file, line }, name) => file === name && line > 0;

function drawProblem(problem, name) {
  const advice = (problem.notes ?? []).map((note) => `${placeOf(note, name)}: ${note.message}`);
  if (problem.hint) advice.push(`Hint: ${problem.hint}`);
  return element("button", "",
    element("span", "place", placeOf(problem, name)), problem.message, element("span", "kind", problem.kind),
    ...advice.map((text) => element("span", "advice", text)));
}

function placeOf({ file, line, column }, name) {
  if (!line) return file || name;
  return `${file === name ? "" : `${file}:`}${line}:${column}`;
}
