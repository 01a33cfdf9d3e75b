-- An account keeps its state in an object, which its methods share.
function Account_N(owner, balance)
    local self = {owner = owner, balance = balance, entries_N = 0}
    self.deposit = function(amount)
        self.balance = self.balance + amount
        self.entries_N = self.entries_N + 1
    end
    self.withdraw = function(amount)
        if amount > self.balance then return false end
        self.balance = self.balance - amount
        return true
    end
    return self
end

function bank_N(x)
    local account = Account_N("client _N", x)
    account.deposit(_K)
    if not account.withdraw(5000) then
        account.deposit(7)
    end
    return account.balance + account.entries_N
end

function label_N(x)
    local text = "item " .. x
    local bonus = 1
    if x % 2 == 0 then
        text = text .. " is even"
    elseif x % 3 == 0 then
        text = text .. " is odd, in threes"
        bonus = 3
    else
        bonus = 5
    end
    for i = 1, 2 do
        text = text .. ":" .. i
    end
    if #text < 5 then return 0 end
    return x + bonus
end

function spread_N(x)
    local values = {x % 7, _K, 5, x % 13}
    local total = 0
    local largest = 0
    for _, value in ipairs(values) do
        total = total + value
        if value > largest then largest = value end
    end
    return x + total + math.floor(largest / 2)
end

function scale_N(x)
    local factor = x % 5 + 1
    local scaled = map({1, 2, 3}, function(n) return n * factor end)
    local kept = filter(scaled, function(n) return n > 2 end)
    local sum = 0
    forEach(kept, function(n) sum = sum + n end)
    return x + sum
end

function invoice_N(x)
    local orders = {}
    table.insert(orders, {name = "bolt", price = _K, count = 2})
    table.insert(orders, {name = "nut _N", price = x % 50, count = 12})
    local due = 0
    for i = 1, #orders do
        local order = orders[i]
        local cost = order.price * order.count
        if order.count >= 10 and cost > 100 then
            cost = cost - 10
        end
        due = due + cost
    end
    return x + due
end

function divisor_N(a, b)
    while b ~= 0 do
        local rest = a % b
        a = b
        b = rest
    end
    return a
end

-- The chapter passes a number through each of its parts.
function chapter_N(x)
    x = bank_N(x)
    x = label_N(x)
    x = spread_N(x)
    x = scale_N(x)
    x = invoice_N(x)
    x = x + divisor_N(x, 12)
    return x % 9973
end

