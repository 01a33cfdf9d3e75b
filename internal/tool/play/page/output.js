// The pane with what a program printed and how it ended.

import { find } from "./dom.js";

export function showOutput({ bytes = new Uint8Array(), report = "", status = "" }) {
  const pane = find("#output pre");
  const text = new TextDecoder().decode(bytes);
  if (pane.firstChild.textContent !== text) pane.firstChild.textContent = text;
  pane.lastChild.textContent = report;
  pane.dataset.empty = status ? "" : "Press Run, or Step to follow the program an instruction at a time.";
  pane.scrollTop = pane.scrollHeight;
  find("#output .detail").textContent = status;
}

export const describeEnding = ({ status }) => (status === 0 ? "finished" : `exit status ${status}`);
