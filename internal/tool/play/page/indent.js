// Tab, Shift+Tab and Enter in the editor. Tab moves the focus as usual after
// Escape, and for someone who is only tabbing through the page.

const unit = "    ";

export function indentOnKeys(area) {
  let escaped = false;
  area.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing || event.key === "Shift") return;
    if (event.key === "Tab" && !escaped) {
      event.preventDefault();
      shift(area, event.shiftKey);
    }
    escaped = event.key === "Escape";
  });
  area.addEventListener("beforeinput", (event) => {
    if (event.inputType !== "insertLineBreak") return;
    event.preventDefault();
    breakLine(area);
  });
  area.addEventListener("focus", () => (escaped = true));
  area.addEventListener("click", () => (escaped = false));
}

// Unlike setting the value, this can be undone.
const type = (text) => document.execCommand(text ? "insertText" : "delete", false, text);

const lineStart = (area) => area.value.slice(0, area.selectionStart).lastIndexOf("\n") + 1;

function breakLine(area) {
  const before = area.value.slice(lineStart(area), area.selectionStart);
  type(`\n${before.match(/^[ \t]*/)[0]}${before.trimEnd().endsWith("{") ? unit : ""}`);
}

function shift(area, outwards) {
  const { selectionStart, selectionEnd, value } = area;
  if (selectionStart === selectionEnd && !outwards) return type(unit);
  const start = lineStart(area);
  const end = `${value}\n`.indexOf("\n", Math.max(selectionEnd - 1, selectionStart));
  const lines = value.slice(start, end);
  const shifted = outwards ? lines.replace(/^(?: {1,4}|\t)/gm, "") : lines.replace(/^(?=.)/gm, unit);
  if (shifted === lines) return;
  area.setSelectionRange(start, end);
  type(shifted);
  if (selectionStart < selectionEnd) area.setSelectionRange(start, start + shifted.length);
}
