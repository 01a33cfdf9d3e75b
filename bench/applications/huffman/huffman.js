// Huffman coding: each message gets a tree of its own, and is encoded as a string of bits and decoded.
let seed = 42;
function random(n) {
  seed = seed * 16807 % 2147483647;
  return seed % n;
}

const alphabet = " etaoinshrdlcumwfgypbvkjxqz.,";

function makeMessage(size) {
  let text = "";
  for (let i = 0; i < size; i++) text += alphabet[random(1 + random(alphabet.length))];
  return text;
}

function leavesOf(text) {
  const counts = new Map();
  for (const c of text) counts.set(c, (counts.get(c) ?? 0) + 1);
  return [...alphabet].filter(c => counts.has(c)).map((symbol, order) => ({weight: counts.get(symbol), order, symbol}));
}

function buildTree(nodes) {
  for (let order = nodes.length; nodes.length > 1; order++) {
    nodes.sort((a, b) => a.weight - b.weight || a.order - b.order);
    const zero = nodes.shift(), one = nodes.shift();
    nodes.push({weight: zero.weight + one.weight, order, zero, one});
  }
  return nodes[0];
}

function assignCodes(node, prefix, codes) {
  if (node.symbol !== undefined) {
    codes.set(node.symbol, prefix);
  } else {
    assignCodes(node.zero, prefix + "0", codes);
    assignCodes(node.one, prefix + "1", codes);
  }
  return codes;
}

function encode(text, codes) {
  let bits = "";
  for (const c of text) bits += codes.get(c);
  return bits;
}

function decode(bits, tree) {
  let text = "", node = tree;
  for (const bit of bits) {
    node = bit === "0" ? node.zero : node.one;
    if (node.symbol !== undefined) {
      text += node.symbol;
      node = tree;
    }
  }
  return text;
}

const rounds = 500;
let size = 0, intact = 0;
for (let round = 0; round < rounds; round++) {
  const message = makeMessage(4000), tree = buildTree(leavesOf(message));
  const bits = encode(message, assignCodes(tree, "", new Map()));
  size += bits.length;
  if (decode(bits, tree) === message) intact++;
}
console.log(`bits ${size}`);
console.log(`intact ${intact}`);
