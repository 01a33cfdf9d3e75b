// A stock list in a persistent AVL tree: insertions, removals, look-ups and sums over ranges.
let seed = 42;
function random(n) {
  seed = seed * 16807 % 2147483647;
  return seed % n;
}

const height = tree => tree === null ? 0 : tree.height;
const makeNode = (key, value, left, right) => ({key, value, left, right, height: 1 + Math.max(height(left), height(right))});
const rebuild = (node, left, right) => makeNode(node.key, node.value, left, right);

function balance(node, left, right) {
  if (height(left) > height(right) + 1) {
    const inner = left.right;
    if (height(left.left) >= height(inner)) return rebuild(left, left.left, rebuild(node, inner, right));
    return rebuild(inner, rebuild(left, left.left, inner.left), rebuild(node, inner.right, right));
  }
  if (height(right) > height(left) + 1) {
    const inner = right.left;
    if (height(right.right) >= height(inner)) return rebuild(right, rebuild(node, left, inner), right.right);
    return rebuild(inner, rebuild(node, left, inner.left), rebuild(right, inner.right, right.right));
  }
  return rebuild(node, left, right);
}

function insert(tree, key, value) {
  if (tree === null) return makeNode(key, value, null, null);
  if (key < tree.key) return balance(tree, insert(tree.left, key, value), tree.right);
  if (key > tree.key) return balance(tree, tree.left, insert(tree.right, key, value));
  return makeNode(key, value, tree.left, tree.right);
}

function remove(tree, key) {
  if (tree === null) return null;
  if (key < tree.key) return balance(tree, remove(tree.left, key), tree.right);
  if (key > tree.key) return balance(tree, tree.left, remove(tree.right, key));
  if (tree.right === null) return tree.left;
  let least = tree.right;
  while (least.left !== null) least = least.left;
  return balance(least, tree.left, remove(tree.right, least.key));
}

function find(tree, key) {
  while (tree !== null && tree.key !== key) tree = key < tree.key ? tree.left : tree.right;
  return tree === null ? 0 : tree.value;
}

function sumBetween(tree, low, high) {
  if (tree === null) return 0;
  if (tree.key < low) return sumBetween(tree.right, low, high);
  if (tree.key > high) return sumBetween(tree.left, low, high);
  return sumBetween(tree.left, low, high) + tree.value + sumBetween(tree.right, low, high);
}

const rounds = 60000;
let stock = null, check = 0;
for (let round = 0; round < rounds; round++) {
  const key = random(50000), action = random(10);
  if (action < 5) stock = insert(stock, key, find(stock, key) + 1 + random(20));
  else if (action < 7) stock = remove(stock, key);
  else if (action < 9) check += find(stock, key);
  else check += sumBetween(stock, key, key + 100);
}
console.log(`height ${height(stock)}`);
console.log(`stock ${sumBetween(stock, 0, 50000)}`);
console.log(`check ${check}`);
