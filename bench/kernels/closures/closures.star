# Small functions made, composed and called through variables: closure creation and calls.
def counter(step):
    count = [0]

    def tick():
        count[0] += step
        return count[0]

    return tick

adder = lambda n: lambda x: x + n
scaler = lambda n: lambda x: x * n % 1000003
compose = lambda f, g: lambda x: g(f(x))

check = 0
for round in range(1, 200000 + 1):
    tick = counter(round % 7)
    mix = compose(adder(round), scaler(round % 100 + 2))
    for i in range(20):
        check = mix(check + tick())
print(check)
