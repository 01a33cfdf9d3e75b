// A ray tracer with vector objects: spheres over a chequered floor, with shadows and reflections.
class Vector {
  constructor(x, y, z) {
    this.x = x;
    this.y = y;
    this.z = z;
  }
  add(b) { return new Vector(this.x + b.x, this.y + b.y, this.z + b.z); }
  subtract(b) { return new Vector(this.x - b.x, this.y - b.y, this.z - b.z); }
  scale(k) { return new Vector(this.x * k, this.y * k, this.z * k); }
  dot(b) { return this.x * b.x + this.y * b.y + this.z * b.z; }
  unit() { return this.scale(1 / Math.sqrt(this.dot(this))); }
}

class Sphere {
  constructor(centre, radius, colour, shine) {
    this.centre = centre;
    this.radius = radius;
    this.colour = colour;
    this.shine = shine;
  }
  distance(origin, direction) {
    const offset = this.centre.subtract(origin), along = offset.dot(direction);
    const square = this.radius * this.radius - offset.dot(offset) + along * along;
    return square <= 0 ? -1 : along - Math.sqrt(square);
  }
  normal(point) { return point.subtract(this.centre).unit(); }
  colourAt() { return this.colour; }
}

class Floor {
  constructor(level, shine) {
    this.level = level;
    this.shine = shine;
  }
  distance(origin, direction) { return direction.y < 0 ? (this.level - origin.y) / direction.y : -1; }
  normal() { return new Vector(0, 1, 0); }
  colourAt(point) {
    return (Math.floor(point.x) + Math.floor(point.z)) % 2 === 0 ? new Vector(0.9, 0.9, 0.9) : new Vector(0.2, 0.2, 0.3);
  }
}

const scene = [new Floor(-1.03, 0.2)];
for (let i = 0; i < 5; i++) {
  scene.push(new Sphere(new Vector(i * 1.7 - 3.4, 0, 5 + i % 2 * 2), 0.9, new Vector(i / 5, 0.6, 1 - i / 5), 0.4));
}
const sun = new Vector(-2, 4, -3).unit();

function nearest(origin, direction) {
  let hit = null;
  for (const shape of scene) {
    const distance = shape.distance(origin, direction);
    if (distance > 0.001 && (hit === null || distance < hit.distance)) hit = {shape, distance};
  }
  return hit;
}

function trace(origin, direction, depth) {
  const hit = nearest(origin, direction);
  if (hit === null) return new Vector(0.41, 0.61, 0.91);
  const point = origin.add(direction.scale(hit.distance));
  const normal = hit.shape.normal(point), facing = normal.dot(sun);
  const light = facing > 0 && nearest(point, sun) === null ? 0.13 + facing * 0.8 : 0.13;
  const colour = hit.shape.colourAt(point).scale(light);
  if (depth === 0) return colour;
  const bounce = direction.subtract(normal.scale(2 * direction.dot(normal)));
  return colour.add(trace(point, bounce, depth - 1).scale(hit.shape.shine));
}

const size = 560;
const eye = new Vector(0.0137, 0.3, 0.0071);
let total = new Vector(0, 0, 0);
for (let y = 0; y < size; y++) {
  for (let x = 0; x < size; x++) {
    const direction = new Vector((x + 0.5) / size - 0.5, 0.5 - (y + 0.5) / size, 0.7).unit();
    total = total.add(trace(eye, direction, 3));
  }
}
console.log(`red ${Math.floor(total.x)}`);
console.log(`green ${Math.floor(total.y)}`);
console.log(`blue ${Math.floor(total.z)}`);
