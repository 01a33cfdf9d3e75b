// Draws the calls, the operand stack and the variables at a step, and what has changed since another.

import { counted, element, find } from "./dom.js";

export function drawState(step, last) {
  const sameCall = last?.depth === step.depth && last.site.function === step.site.function;
  drawCalls(step);
  drawStack(step, sameCall ? last : undefined);
  const scopes = [
    ...drawScope("Local", step.locals, sameCall ? last.locals : undefined),
    // The latest first, so that a program's own come before those of its libraries.
    ...drawScope("Global", step.globals.toReversed(), last?.globals),
  ];
  find("#variables .body").replaceChildren(...(scopes.length > 0 ? scopes : [element("p", "aside", "none")]));
}

const placeOf = ({ line, where }) => (line ? `line ${line}` : where);

function drawCalls({ calls, depth }) {
  const items = calls.map((call) => element("li", "", element("span", "", call.function), element("span", "aside", placeOf(call))));
  if (depth > calls.length) items.push(element("li", "aside", counted(depth - calls.length, "outer call")));
  find("#calls .body").replaceChildren(...items);
}

function drawStack({ stack, height, site }, last) {
  const below = height - stack.length;
  const before = last?.stack ?? [];
  const shift = below - (last ? last.height - before.length : 0);
  const items = stack.map((value, i) => drawValue("li", value, last && value !== before[i + shift])).reverse();
  if (below > 0) items.push(element("li", "aside", counted(below, "more value")));
  if (height === 0) items.push(element("li", "aside", "empty"));
  find("#stack .body").replaceChildren(...items);
  find("#stack .detail").textContent = `before ${site.text}`;
}

function drawScope(title, variables, before) {
  if (variables.length === 0) return [];
  const spell = ({ name, value }) => `${name} ${value}`;
  const known = before && new Set(before.map(spell));
  const entries = variables.map((variable) => element("div", "",
    element("dt", "", variable.name), drawValue("dd", variable.value, known && !known.has(spell(variable)))));
  return [element("h3", "", title), element("dl", "", ...entries)];
}

const drawValue = (tag, text, changed) => element(tag, changed ? "value changed" : "value", text);
