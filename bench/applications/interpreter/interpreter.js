// A small language: a tokeniser, a recursive-descent parser and a tree-walking interpreter.
const isDigit = code => code >= 48 && code <= 57;
const isLetter = code => code >= 97 && code <= 122;

function tokenise(source) {
  const tokens = [];
  let at = 0;
  const span = accepts => {
    const start = at;
    while (at < source.length && accepts(source.charCodeAt(at))) at++;
    return source.slice(start, at);
  };
  while (at < source.length) {
    const code = source.charCodeAt(at);
    if (isDigit(code)) {
      tokens.push({kind: "number", text: span(isDigit)});
    } else if (isLetter(code)) {
      tokens.push({kind: "name", text: span(isLetter)});
    } else {
      if (code !== 32) tokens.push({kind: "symbol", text: source[at]});
      at++;
    }
  }
  tokens.push({kind: "end", text: "}"});
  return tokens;
}

const precedence = new Map([["<", 1], [">", 1], ["+", 2], ["-", 2], ["*", 3], ["/", 3], ["%", 3]]);

class Parser {
  constructor(tokens) {
    this.tokens = tokens;
    this.at = 0;
    this.slots = new Map();
  }
  peek() { return this.tokens[this.at].text; }
  next() { return this.tokens[this.at++]; }
  slot(name) {
    if (!this.slots.has(name)) this.slots.set(name, this.slots.size);
    return this.slots.get(name);
  }
  operand() {
    const token = this.next();
    if (token.kind === "number") return {kind: "number", value: Number(token.text)};
    if (token.kind === "name") return {kind: "variable", slot: this.slot(token.text)};
    const inner = this.expression(1);
    this.next();
    return inner;
  }
  expression(level) {
    let left = this.operand();
    while ((precedence.get(this.peek()) ?? 0) >= level) {
      const operator = this.next().text;
      left = {kind: "binary", operator, left, right: this.expression(precedence.get(operator) + 1)};
    }
    return left;
  }
  statement() {
    const word = this.next().text;
    if (word === "while" || word === "if") {
      const test = this.expression(1);
      this.next();
      return {kind: word, test, body: this.block()};
    }
    const slot = this.slot(word);
    this.next();
    const value = this.expression(1);
    this.next();
    return {kind: "assign", slot, value};
  }
  block() {
    const statements = [];
    while (this.peek() !== "}") statements.push(this.statement());
    this.next();
    return statements;
  }
}

function evaluate(node, values) {
  if (node.kind === "number") return node.value;
  if (node.kind === "variable") return values[node.slot];
  const a = evaluate(node.left, values), b = evaluate(node.right, values);
  switch (node.operator) {
    case "+": return a + b;
    case "-": return a - b;
    case "*": return a * b;
    case "/": return Math.floor(a / b);
    case "%": return a % b;
    case "<": return a < b ? 1 : 0;
    default: return a > b ? 1 : 0;
  }
}

function execute(statements, values) {
  for (const node of statements) {
    if (node.kind === "assign") {
      values[node.slot] = evaluate(node.value, values);
    } else if (node.kind === "if") {
      if (evaluate(node.test, values) !== 0) execute(node.body, values);
    } else {
      while (evaluate(node.test, values) !== 0) execute(node.body, values);
    }
  }
}

function script(round) {
  let source = "total = 0; ";
  for (let i = 1; i <= 20; i++) {
    source += `n = ${round * 20 + i}; while n > 1 { odd = n % 2; if odd { n = 3 * n + 1; } `
      + "if odd < 1 { n = n / 2; } total = (total * 7 + n - 1) % 100003; } ";
  }
  return source;
}

const rounds = 300;
let tokenCount = 0, check = 0;
for (let round = 1; round <= rounds; round++) {
  const tokens = tokenise(script(round)), values = [0, 0, 0];
  execute(new Parser(tokens).block(), values);
  tokenCount += tokens.length;
  check += values[0];
}
console.log(`tokens ${tokenCount}`);
console.log(`check ${check}`);
