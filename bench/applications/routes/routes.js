// Routes between towns: the shortest by Dijkstra's method with a binary heap, the fewest roads by breadth-first search.
let seed = 42;
function random(n) {
  seed = seed * 16807 % 2147483647;
  return seed % n;
}

class Heap {
  items = [];
  isEmpty() { return this.items.length === 0; }
  swap(i, j) {
    const item = this.items[i];
    this.items[i] = this.items[j];
    this.items[j] = item;
  }
  add(item) {
    const items = this.items;
    let i = items.push(item) - 1;
    while (i > 0) {
      const parent = (i - 1) >> 1;
      if (items[parent].cost <= items[i].cost) break;
      this.swap(i, parent);
      i = parent;
    }
  }
  take() {
    const items = this.items;
    this.swap(0, items.length - 1);
    const least = items.pop();
    let i = 0;
    while (2 * i + 1 < items.length) {
      let child = 2 * i + 1;
      if (child + 1 < items.length && items[child + 1].cost < items[child].cost) child++;
      if (items[i].cost <= items[child].cost) break;
      this.swap(i, child);
      i = child;
    }
    return least;
  }
}

const towns = 5000;
const roads = Array.from({length: towns}, () => []);

function connect(a, b) {
  const miles = 1 + random(99);
  roads[a].push({to: b, miles});
  roads[b].push({to: a, miles});
}

for (let town = 0; town < towns; town++) {
  connect(town, (town + 1) % towns);
  connect(town, random(towns));
}

function distancesFrom(start) {
  const best = new Array(towns).fill(1000000), frontier = new Heap();
  best[start] = 0;
  frontier.add({cost: 0, town: start});
  while (!frontier.isEmpty()) {
    const {cost, town} = frontier.take();
    if (cost > best[town]) continue;
    for (const {to, miles} of roads[town]) {
      if (cost + miles < best[to]) {
        best[to] = cost + miles;
        frontier.add({cost: cost + miles, town: to});
      }
    }
  }
  return best;
}

function hopsFrom(start) {
  const hops = new Array(towns).fill(-1), queue = [start];
  hops[start] = 0;
  for (const town of queue) {
    for (const {to} of roads[town]) {
      if (hops[to] < 0) {
        hops[to] = hops[town] + 1;
        queue.push(to);
      }
    }
  }
  return hops;
}

const sum = numbers => numbers.reduce((a, b) => a + b, 0);

const rounds = 70;
let allMiles = 0, allHops = 0;
for (let round = 0; round < rounds; round++) {
  const start = random(towns);
  allMiles += sum(distancesFrom(start));
  allHops += sum(hopsFrom(start));
}
console.log(`miles ${allMiles}`);
console.log(`hops ${allHops}`);
