// The Mandelbrot set on a square grid: floating-point arithmetic with an early exit.
function escape(cr, ci, limit) {
  let zr = 0, zi = 0;
  for (let i = 0; i < limit; i++) {
    const rr = zr * zr, ii = zi * zi;
    if (rr + ii > 4) return i;
    zi = 2 * zr * zi + ci;
    zr = rr - ii + cr;
  }
  return limit;
}

const limit = 250, step = 1.0 / 512.0;
let inside = 0, total = 0;
for (let ci = -1; ci < 1; ci += step) {
  for (let cr = -1.5; cr < 0.5; cr += step) {
    const count = escape(cr, ci, limit);
    total += count;
    if (count === limit) inside++;
  }
}
print(inside);
print(total);
