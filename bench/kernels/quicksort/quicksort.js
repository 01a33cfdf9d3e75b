// Quicksort of pseudo-random numbers: recursion and unpredictable branches.
function sort(a, low, high) {
  if (low >= high) return;
  const pivot = a[(low + high) >> 1];
  let i = low, j = high;
  while (i <= j) {
    while (a[i] < pivot) i++;
    while (a[j] > pivot) j--;
    if (i <= j) {
      const t = a[i];
      a[i++] = a[j];
      a[j--] = t;
    }
  }
  sort(a, low, j);
  sort(a, i, high);
}

const n = 50000, a = [];
let seed = 1, check = 0;
for (let round = 0; round < 40; round++) {
  for (let i = 0; i < n; i++) {
    seed = (seed * 1101 + 12345) % 1000000;
    a[i] = seed;
  }
  sort(a, 0, n - 1);
  for (let i = 0; i < n; i++) check = (check * 31 + a[i]) % 1000003;
}
print(check);
