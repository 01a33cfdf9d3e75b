// The longest common subsequence, two rows at a time: dynamic programming in top-level code.
const n = 12000, a = [], b = [];
const above = new Array(n + 1).fill(0), row = new Array(n + 1).fill(0);
let seed = 1;

function letter() {
  seed = (seed * 1101 + 12345) % 1000000;
  return Math.floor(seed / 250000);
}

for (let i = 0; i < n; i++) {
  a[i] = letter();
  b[i] = letter();
}
for (let i = 0; i < n; i++) {
  for (let j = 0; j < n; j++) {
    if (a[i] === b[j]) row[j + 1] = above[j] + 1;
    else if (above[j + 1] > row[j]) row[j + 1] = above[j + 1];
    else row[j + 1] = row[j];
  }
  for (let j = 0; j <= n; j++) above[j] = row[j];
}
print(row[n]);
