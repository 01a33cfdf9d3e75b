// A ledger of accounts found by name: hash lookups and updates, by computed and by fixed keys.
const names = [];
for (let i = 1; i <= 5000; i++) names.push("account" + i);

let seed = 1, opened = 0, check = 0;
for (let round = 0; round < 60; round++) {
  const ledger = new Map();
  for (let i = 0; i < 100000; i++) {
    seed = (seed * 1101 + 12345) % 1000000;
    const name = names[Math.floor(seed / 200)];
    let account = ledger.get(name);
    if (account === undefined) {
      account = {balance: 0, entries: 0};
      ledger.set(name, account);
      opened++;
    }
    account.balance += seed % 100;
    account.entries++;
  }
  for (const account of ledger.values()) check = (check + account.balance * account.entries) % 1000003;
}
print(opened);
print(check);
