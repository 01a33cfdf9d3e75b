// Conway's life on a torus of nested lists, with a census and a picture of one corner.
let seed = 42;
function random(n) {
  seed = seed * 16807 % 2147483647;
  return seed % n;
}

const width = 96, height = 64;

function makeGrid(cellAt) {
  const grid = [];
  for (let y = 0; y < height; y++) {
    const row = [];
    for (let x = 0; x < width; x++) row.push(cellAt(x, y));
    grid.push(row);
  }
  return grid;
}

function neighbours(grid, x, y) {
  let count = 0;
  for (let dy = -1; dy <= 1; dy++) {
    const row = grid[(y + dy + height) % height];
    count += row[(x + width - 1) % width] + row[x] + row[(x + 1) % width];
  }
  return count - grid[y][x];
}

function step(grid) {
  return makeGrid((x, y) => {
    const count = neighbours(grid, x, y);
    return count === 3 || (count === 2 && grid[y][x] === 1) ? 1 : 0;
  });
}

const sum = numbers => numbers.reduce((a, b) => a + b, 0);
const population = grid => sum(grid.map(sum));

function addGlider(grid) {
  const left = random(width - 2), top = random(height - 2);
  for (const [dx, dy] of [[1, 0], [2, 1], [0, 2], [1, 2], [2, 2]]) grid[top + dy][left + dx] = 1;
}

function draw(grid) {
  for (const row of grid.slice(0, 8)) console.log(row.slice(0, 48).map(cell => cell === 1 ? "o" : ".").join(""));
}

const rounds = 1000;
let world = makeGrid(() => random(3) === 0 ? 1 : 0);
let census = 0;
for (let generation = 1; generation <= rounds; generation++) {
  world = step(world);
  if (generation % 10 === 0) addGlider(world);
  census += population(world);
}
console.log(`census ${census}`);
draw(world);
