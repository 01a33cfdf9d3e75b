// The square of a matrix's spectral norm, by power iteration: floating-point division in nested loops.
function entry(i, j) {
  return 1 / ((i + j) * (i + j + 1) * 0.5 + i + 1);
}

function times(v, product, n) {
  for (let i = 0; i < n; i++) {
    let sum = 0;
    for (let j = 0; j < n; j++) sum += entry(i, j) * v[j];
    product[i] = sum;
  }
}

function timesTransposed(v, product, n) {
  for (let i = 0; i < n; i++) {
    let sum = 0;
    for (let j = 0; j < n; j++) sum += entry(j, i) * v[j];
    product[i] = sum;
  }
}

const n = 2000, u = new Array(n).fill(1), v = [], w = [];
for (let round = 0; round < 10; round++) {
  times(u, w, n);
  timesTransposed(w, v, n);
  times(v, w, n);
  timesTransposed(w, u, n);
}
let uv = 0, vv = 0;
for (let i = 0; i < n; i++) {
  uv += u[i] * v[i];
  vv += v[i] * v[i];
}
print(Math.floor(uv / vv * 1e9));
