// Repeated multiplication of matrices held as arrays of rows: nested loops.
function matrix(n) {
  return Array.from({length: n}, () => new Array(n).fill(0));
}

function multiply(a, b, product, n) {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      let sum = 0;
      for (let k = 0; k < n; k++) sum += a[i][k] * b[k][j];
      product[i][j] = sum % 1009;
    }
  }
}

const n = 150, a = matrix(n), b = matrix(n), c = matrix(n);
for (let i = 0; i < n; i++) {
  for (let j = 0; j < n; j++) {
    a[i][j] = (i * j + i + 1) % 1009;
    b[i][j] = (i * i + 7 * j + i * j * j) % 1009;
  }
}
for (let round = 0; round < 40; round++) {
  multiply(a, b, c, n);
  multiply(c, b, a, n);
}
let check = 0;
for (const row of a) {
  for (const x of row) check = (check * 31 + x) % 1000003;
}
print(check);
