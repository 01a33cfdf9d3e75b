// A discrete-event simulation of a shop: customers join the shortest queue, and events are closures.
let seed = 42;
function random(n) {
  seed = seed * 16807 % 2147483647;
  return seed % n;
}

// The agenda keeps its events with the soonest last.
class Agenda {
  now = 0;
  events = [];
  after(delay, action) {
    const events = this.events, event = {time: this.now + delay, action};
    let i = events.length;
    for (; i > 0 && events[i - 1].time <= event.time; i--) events[i] = events[i - 1];
    events[i] = event;
  }
  run() {
    while (this.events.length > 0) {
      const event = this.events.pop();
      this.now = event.time;
      event.action();
    }
  }
}

const agenda = new Agenda();

class Customer {
  constructor(items) {
    this.arrived = agenda.now;
    this.items = items;
  }
  waited() { return agenda.now - this.arrived; }
}

class Till {
  queue = [];
  served = 0;
  waiting = 0;
  constructor(pace) { this.pace = pace; }
  serve() {
    const customer = this.queue[0];
    this.waiting += customer.waited();
    agenda.after(20 + customer.items * this.pace, () => {
      this.queue.shift();
      this.served++;
      if (this.queue.length > 0) this.serve();
    });
  }
  admit(customer) {
    this.queue.push(customer);
    if (this.queue.length === 1) this.serve();
  }
}

const tills = [2, 2, 3, 3, 4, 5].map(pace => new Till(pace));
let lost = 0;

const shortest = () => tills.reduce((best, till) => till.queue.length < best.queue.length ? till : best);

function arrive(remaining) {
  const customer = new Customer(1 + random(30)), till = shortest();
  if (till.queue.length < 5) till.admit(customer);
  else lost++;
  if (remaining > 1) agenda.after(random(23), () => arrive(remaining - 1));
}

const rounds = 250000;
arrive(rounds);
agenda.run();
console.log(`closed at ${agenda.now}, lost ${lost}`);
for (const till of tills) console.log(`served ${till.served}, waiting ${till.waiting}`);
