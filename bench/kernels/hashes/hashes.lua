-- A ledger of accounts found by name: hash lookups and updates, by computed and by fixed keys.
local names = {}
for i = 1, 5000 do names[i] = "account" .. i end

local seed, opened, check = 1, 0, 0
for _ = 1, 60 do
  local ledger = {}
  for _ = 1, 100000 do
    seed = (seed * 1101 + 12345) % 1000000
    local name = names[math.floor(seed / 200) + 1]
    local account = ledger[name]
    if account == nil then
      account = {balance = 0, entries = 0}
      ledger[name] = account
      opened = opened + 1
    end
    account.balance = account.balance + seed % 100
    account.entries = account.entries + 1
  end
  for _, account in pairs(ledger) do
    check = (check + account.balance * account.entries) % 1000003
  end
end
print(opened)
print(check)
