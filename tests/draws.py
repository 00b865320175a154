"""The seeded draws from which the tests make their random sites."""


def draws(random, periods=0, share=0.5, digits=2):
    """`number` and `series` draw between two bounds. `some` keeps each of its keys with the chance `share`."""

    def number(low, high):
        return round(float(random.uniform(low, high)), digits)

    def series(low, high):
        return [number(low, high) for _ in range(periods)]

    def some(chance=share, **keys):
        return {key: value for key, value in keys.items() if random.random() < chance}

    return number, series, some
