// Orders written as JSON and read back, by a writer and a reader of the program's own.
let seed = 42;
function random(n) {
  seed = seed * 16807 % 2147483647;
  return seed % n;
}

const products = ["lamp", "kettle", "garden chair", "notebook", "café table", "umbrella"];

function makeOrder(id) {
  const lines = [];
  for (let left = random(4); left >= 0; left--) {
    lines.push({product: products[random(6)], count: 1 + random(9), price: random(5000)});
  }
  const customer = {name: `customer ${random(1000)}`, country: "NZ"};
  return {id, customer, paid: random(3) > 0, lines};
}

function write(value) {
  if (typeof value === "string") return `"${value}"`;
  if (Array.isArray(value)) return `[${value.map(write).join(",")}]`;
  if (typeof value === "object") return `{${Object.keys(value).map(key => `"${key}":${write(value[key])}`).join(",")}}`;
  return String(value);
}

class Reader {
  constructor(text) {
    this.text = text;
    this.at = 0;
  }
  string() {
    const start = ++this.at;
    while (this.text[this.at] !== '"') this.at++;
    return this.text.slice(start, this.at++);
  }
  number() {
    let n = 0, code = this.text.charCodeAt(this.at);
    while (code >= 48 && code <= 57) {
      n = n * 10 + code - 48;
      code = this.text.charCodeAt(++this.at);
    }
    return n;
  }
  array() {
    const items = [];
    while (this.text[this.at++] !== "]") items.push(this.value());
    return items;
  }
  object() {
    const object = {};
    while (this.text[this.at++] !== "}") {
      const key = this.string();
      this.at++;
      object[key] = this.value();
    }
    return object;
  }
  word(size, value) {
    this.at += size;
    return value;
  }
  value() {
    switch (this.text[this.at]) {
      case "{": return this.object();
      case "[": return this.array();
      case '"': return this.string();
      case "t": return this.word(4, true);
      case "f": return this.word(5, false);
      default: return this.number();
    }
  }
}

const rounds = 600;
let paid = 0, takings = 0;
for (let round = 0; round < rounds; round++) {
  const orders = [];
  for (let id = 1; id <= 50; id++) orders.push(makeOrder(id));
  for (const order of new Reader(write(orders)).value().filter(order => order.paid)) {
    paid++;
    for (const line of order.lines) {
      if (line.product !== "lamp") takings += line.count * line.price;
    }
  }
}
console.log(`paid ${paid}`);
console.log(`takings ${takings}`);
