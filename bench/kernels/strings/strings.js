// Reports built from words and numbers, then read back: string building.
const words = ["alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta"];

function report(round) {
  const lines = [];
  for (let i = 0; i < 2000; i++) lines.push(words[(i + round) % 7] + " " + i * round + ";");
  return lines.join("");
}

let size = 0, check = 0;
for (let round = 1; round <= 600; round++) {
  const text = report(round);
  size += text.length;
  for (let i = 0; i < text.length; i += 5) check = (check * 31 + text.charCodeAt(i)) % 1000003;
}
print(size);
print(check);
