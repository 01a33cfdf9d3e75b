// Pancake flips over all permutations of ten: short loops over small arrays.
function countFlips(order, stack, n) {
  for (let i = 0; i < n; i++) stack[i] = order[i];
  let flips = 0;
  while (stack[0] !== 0) {
    for (let i = 0, j = stack[0]; i < j; i++, j--) {
      const t = stack[i];
      stack[i] = stack[j];
      stack[j] = t;
    }
    flips++;
  }
  return flips;
}

function advance(order, turns, n) {
  for (let last = 1; last < n; last++) {
    const first = order[0];
    for (let i = 0; i < last; i++) order[i] = order[i + 1];
    order[last] = first;
    if (turns[last] < last) {
      turns[last]++;
      return true;
    }
    turns[last] = 0;
  }
  return false;
}

const n = 10, order = [], stack = [], turns = new Array(n).fill(0);
for (let i = 0; i < n; i++) order[i] = i;
let check = 0, most = 0, sign = 1;
do {
  const flips = countFlips(order, stack, n);
  if (flips > most) most = flips;
  check += sign * flips;
  sign = -sign;
} while (advance(order, turns, n));
print(check);
print(most);
