// Word frequencies: chapters are split into words, which are tidied, counted and ranked in a report.
let seed = 42;
function random(n) {
  seed = seed * 16807 % 2147483647;
  return seed % n;
}

const syllables = ["ka", "lo", "mi", "ren", "tu", "sha", "vor", "ne", "pi", "dal", "o", "wen"];

function generate(n, make) {
  const made = [];
  while (made.length < n) made.push(make());
  return made;
}

const makeWord = () => generate(1 + random(4), () => syllables[random(12)]).join("");
const vocabulary = generate(3000, makeWord);

const capitalise = word => word[0].toUpperCase() + word.slice(1);

function makeSentence() {
  const words = generate(4 + random(10), () => vocabulary[random(1 + random(3000))]);
  words[0] = capitalise(words[0]);
  return words.join(" ") + ".";
}

const makeChapter = () => generate(100, makeSentence).join(" ");

function tidy(word) {
  if (word.endsWith(".")) word = word.slice(0, -1);
  return word.charCodeAt(0) < 97 ? word.toLowerCase() : word;
}

class Tally {
  byWord = new Map();
  add(word) {
    let entry = this.byWord.get(word);
    if (entry === undefined) {
      entry = {word, count: 0, order: this.byWord.size};
      this.byWord.set(word, entry);
    }
    entry.count++;
  }
  ranked() { return [...this.byWord.values()].sort((a, b) => b.count - a.count || a.order - b.order); }
}

const rounds = 1000;
const tally = new Tally();
for (let round = 0; round < rounds; round++) {
  for (const word of makeChapter().split(" ")) tally.add(tidy(word));
}

const ranked = tally.ranked();
console.log(`distinct ${ranked.length}`);
console.log(`long ${ranked.filter(entry => entry.word.length > 8).length}`);
for (const {word, count} of ranked.slice(0, 10)) console.log(word.padEnd(14) + count);
