// Binary trees, many short-lived beside one that stays: allocation and collection.
function build(depth) {
  if (depth === 0) return [];
  return [build(depth - 1), build(depth - 1)];
}

function count(tree) {
  if (tree.length === 0) return 1;
  return 1 + count(tree[0]) + count(tree[1]);
}

const deepest = 15;
print(count(build(deepest + 1)));
const kept = build(deepest);
for (let depth = 4, trees = 32768; depth <= deepest; depth += 4, trees /= 16) {
  let total = 0;
  for (let i = 0; i < trees; i++) total += count(build(depth));
  print(total);
}
print(count(kept));
