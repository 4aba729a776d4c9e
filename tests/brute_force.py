"""The statistics straight from their definitions, in 700-digit arithmetic and with plain loops."""

from itertools import combinations, product

import mpmath as mp


def shape(x, estimator):
    mean = mp.fsum(x) / len(x)
    return len(x) / mp.fsum(map(mp.log, x)) if estimator == "mle" else mean / (mean - 1)


def mean(terms):
    terms = list(terms)
    return mp.fsum(terms) / len(terms)


def delta(x, a):
    u1 = mean(abs(s - t) / 2 for s, t in combinations(x, 2))
    return u1 - mean(min(s, t) / 2 for s, t in combinations(x, 2)) / (a - 1)


def ks(x, a):
    steps = [(sum(s <= t for s in x), t) for t in x] + [(sum(s < t for s in x), t) for t in x]
    return max(abs(mp.mpf(count) / len(x) - (1 - t**-a)) for count, t in steps)


def ad(x, a):
    terms = (
        (2 * i + 1) * (mp.log(1 - x[i] ** -a) + mp.log(x[-1 - i] ** -a)) for i in range(len(x))
    )
    return -len(x) - mean(terms)


def cvm(x, a):
    n = mp.mpf(len(x))
    return sum((1 - t**-a - (2 * i + 1) / (2 * n)) ** 2 for i, t in enumerate(x)) + 1 / (12 * n)


def g_i(x, a):
    u = mean((t / s * (t < s) + s / t * (s < t) - 1 / s - 1 / t) / 2 for s, t in combinations(x, 2))
    return (a + 1) * u + a / 2


def g_m(x, a):
    turns = [t[k:] + t[:k] for t in combinations(x, 3) for k in range(3)]
    u1 = mean((min(r, t) - 1) * (min(s, t) - 1) / (r * s) for r, s, t in turns)
    u2 = mean(max(r, s) / t * (max(r, s) <= t) for r, s, t in turns)
    return (a + 1) ** 2 * u1 - (a + 1) * (u2 - mean(1 / t for t in x)) - (2 * a + 1) / 3


def _t(x, a, kernel):
    points = [(mp.sqrt(t), 0.5) for t in x] + [(t, -(t**-a)) for t in x]
    return sum(v * w * kernel(y - z) for (y, v), (z, w) in product(points, points)) / len(x)


def t_laplace(x, a):
    return _t(x, a, lambda d: 1 / (0.25 + d**2))


def t_normal(x, a):
    return _t(x, a, lambda d: mp.sqrt(2 * mp.pi) * mp.exp(-min(d**2, 1e4) / 2))


def i_n2(x, a):
    return mean(
        mean(int(s <= t * t) for s in x) - mean(int(min(r, s) <= t) for r, s in product(x, x))
        for t in x
    )


def za(x, a):
    return -sum(
        mp.log(1 - t**-a) / (len(x) - j + 0.5) + mp.log(t**-a) / (j - 0.5)
        for j, t in enumerate(x, 1)
    )


def zb(x, a):
    return sum(
        mp.log((1 / (1 - t**-a) - 1) / ((len(x) - 0.5) / (j - 0.75) - 1)) ** 2
        for j, t in enumerate(x, 1)
    )


def statistic(values, test, estimator):
    with mp.workdps(700):
        x = sorted(mp.mpf(float(value)) for value in values)
        return float(globals()[test](x, shape(x, estimator)))
