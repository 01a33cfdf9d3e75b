// Small functions made, composed and called through variables: closure creation and calls.
function counter(step) {
  let count = 0;
  return () => count += step;
}

const adder = n => x => x + n;
const scaler = n => x => x * n % 1000003;
const compose = (f, g) => x => g(f(x));

let check = 0;
for (let round = 1; round <= 200000; round++) {
  const tick = counter(round % 7);
  const mix = compose(adder(round), scaler(round % 100 + 2));
  for (let i = 0; i < 20; i++) check = mix(check + tick());
}
print(check);
