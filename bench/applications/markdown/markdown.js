// Pages in a small Markdown are turned into HTML, and put into a template.
let seed = 42;
function random(n) {
  seed = seed * 16807 % 2147483647;
  return seed % n;
}

const phrases = ["the tide turns", "*slowly*", "at `dawn`", "salt & sand", "where x < y", "gulls _circle_ above", "a long shore", "and then"];
const prefixes = ["# ", "- ", "- ", "> ", "", "", ""];

function makePage() {
  const lines = [];
  for (let i = 0; i < 60; i++) {
    let line = prefixes[random(7)];
    for (let left = random(6); left >= 0; left--) line += phrases[random(8)] + " ";
    lines.push(line);
    if (random(4) === 0) lines.push("");
  }
  return lines.join("\n");
}

const spanTags = new Map([["*", "strong"], ["_", "em"], ["`", "code"]]);

function inline(text) {
  let html = "", open = false;
  for (const c of text) {
    const tag = spanTags.get(c);
    if (tag !== undefined) {
      html += open ? `</${tag}>` : `<${tag}>`;
      open = !open;
    } else {
      html += c === "&" ? "&amp;" : c === "<" ? "&lt;" : c;
    }
  }
  return html;
}

function blockOf(line) {
  switch (line.slice(0, 2)) {
    case "": return "";
    case "# ": return "h1";
    case "- ": return "ul";
    case "> ": return "blockquote";
    default: return "p";
  }
}

function convert(page) {
  const out = [];
  let current = "";
  const enter = block => {
    if (block === current) return;
    if (current !== "") out.push(`</${current}>`);
    if (block !== "") out.push(`<${block}>`);
    current = block;
  };
  for (const line of page.split("\n")) {
    const block = blockOf(line);
    enter(block);
    if (block === "p") {
      out.push(inline(line));
    } else if (block !== "") {
      const content = inline(line.slice(2));
      out.push(block === "ul" ? `<li>${content}</li>` : content);
    }
  }
  enter("");
  return out.join("\n");
}

const template = "<html><head><title>{title}</title></head><body><h1>{title}</h1>{body}</body></html>";

const rounds = 1000;
let size = 0, check = 0;
for (let round = 1; round <= rounds; round++) {
  const html = template.replaceAll("{title}", `Page ${round}`).replace("{body}", () => convert(makePage()));
  size += html.length;
  check = (check * 31 + html.charCodeAt(round % html.length)) % 1000003;
}
console.log(`size ${size}`);
console.log(`check ${check}`);
