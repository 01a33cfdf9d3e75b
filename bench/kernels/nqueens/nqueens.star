# The ways to place twelve queens, by backtracking: recursion around a loop with early exits.
def safe(queens, row, column):
    for r in range(row):
        c = queens[r]
        if c == column or c - column == row - r or column - c == row - r:
            return False
    return True

def place(queens, row, n):
    if row == n:
        return 1
    ways = 0
    for column in range(n):
        if safe(queens, row, column):
            queens[row] = column
            ways += place(queens, row + 1, n)
    return ways

print(place([0] * 12, 0, 12))
