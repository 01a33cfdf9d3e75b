// Collatz sequences, given up where they would outgrow 31 bits: remainders and early exits.
function steps(n) {
  let count = 0;
  while (n !== 1) {
    if (n % 2 === 0) {
      n /= 2;
    } else {
      if (n > 700000000) return 0;
      n = 3 * n + 1;
    }
    count++;
  }
  return count;
}

let total = 0, longest = 0, best = 0;
for (let start = 1; start <= 600000; start++) {
  const count = steps(start);
  total += count;
  if (count > longest) {
    longest = count;
    best = start;
  }
}
print(total);
print(best);
print(longest);
