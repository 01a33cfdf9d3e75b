// Ackermann's function: recursion some thousands of calls deep.
function ackermann(m, n) {
  if (m === 0) return n + 1;
  if (n === 0) return ackermann(m - 1, 1);
  return ackermann(m - 1, ackermann(m, n - 1));
}

let total = 0;
for (let n = 0; n < 650; n++) total += ackermann(2, n);
print(total);
print(ackermann(3, 9));
