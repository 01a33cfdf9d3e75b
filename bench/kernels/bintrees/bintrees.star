# Binary trees, many short-lived beside one that stays: allocation and collection.
def build(depth):
    if depth == 0:
        return []
    return [build(depth - 1), build(depth - 1)]

def count(tree):
    if not tree:
        return 1
    return 1 + count(tree[0]) + count(tree[1])

deepest = 15
print(count(build(deepest + 1)))
kept = build(deepest)
trees = 32768
for depth in range(4, deepest + 1, 4):
    total = 0
    for i in range(trees):
        total += count(build(depth))
    print(total)
    trees //= 16
print(count(kept))
