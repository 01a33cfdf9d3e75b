// The ways to place twelve queens, by backtracking: recursion around a loop with early exits.
function safe(queens, row, column) {
  for (let r = 0; r < row; r++) {
    const c = queens[r];
    if (c === column || c - column === row - r || column - c === row - r) return false;
  }
  return true;
}

function place(queens, row, n) {
  if (row === n) return 1;
  let ways = 0;
  for (let column = 0; column < n; column++) {
    if (safe(queens, row, column)) {
      queens[row] = column;
      ways += place(queens, row + 1, n);
    }
  }
  return ways;
}

print(place([], 0, 12));
