# A ledger of accounts found by name: hash lookups and updates, by computed and by fixed keys.
names = ["account" + str(i + 1) for i in range(5000)]

seed, opened, check = 1, 0, 0
for round in range(60):
    ledger = {}
    for i in range(100000):
        seed = (seed * 1101 + 12345) % 1000000
        name = names[seed // 200]
        account = ledger.get(name)
        if account == None:
            account = {"balance": 0, "entries": 0}
            ledger[name] = account
            opened += 1
        account["balance"] += seed % 100
        account["entries"] += 1
    for account in ledger.values():
        check = (check + account["balance"] * account["entries"]) % 1000003
print(opened)
print(check)
