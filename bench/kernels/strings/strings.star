# Reports built from words and numbers, then read back: string building.
words = ["alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta"]

def report(round):
    return "".join([words[(i + round) % 7] + " " + str(i * round) + ";" for i in range(2000)])

size, check = 0, 0
for round in range(1, 600 + 1):
    text = report(round)
    size += len(text)
    for i in range(0, len(text), 5):
        check = (check * 31 + ord(text[i])) % 1000003
print(size)
print(check)
