// The sieve of Eratosthenes, to a different limit each round: strided stores.
function countPrimes(composite, limit) {
  for (let i = 0; i < limit; i++) composite[i] = 0;
  let count = 0;
  for (let i = 2; i < limit; i++) {
    if (composite[i] === 0) {
      count++;
      for (let j = i + i; j < limit; j += i) composite[j] = 1;
    }
  }
  return count;
}

const composite = [];
let total = 0;
for (let round = 0; round < 1600; round++) total += countPrimes(composite, 50000 - round);
print(total);
