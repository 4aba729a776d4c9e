"""Records of events with no outage and no wrong date. Run it to count the false warnings."""

import warnings

import numpy as np

import paretogof_lite as pg
from paretogof_lite.inference.record import warn_of_record
from paretogof_lite.models.selection import select_tail

# The rate at a time, as a share of its peak, in a record of this length. Both are in years.
RATES = {
    "no seasons": lambda t, length: np.ones_like(t),
    "seasons": lambda t, length: (1 + 0.8 * np.cos(2 * np.pi * t)) / 1.8,
    "strong seasons": lambda t, length: np.exp(4 * (np.cos(2 * np.pi * t) - 1)),
    "one month a year": lambda t, length: (t % 1 < 1 / 12).astype(float),
    "a rate that triples": lambda t, length: 3 ** (t / length - 1),
}
KINDS = [*RATES, "seasons that shift", "clusters", "years alone"]


def draw_times(rng, kind):
    """From 20 to 2,000 events in 2 to 50 years, which begin at any time of year."""
    length = np.exp(rng.uniform(np.log(2), np.log(50)))
    n = int(np.exp(rng.uniform(np.log(20), np.log(2000))))
    if kind == "seasons that shift":
        return as_dates(shifting_seasons(rng, round(length), n))
    t = rng.uniform() + rng.uniform(0, length, 40 * n)
    t = t[rng.random(len(t)) < RATES.get(kind, RATES["seasons"])(t, length)][:n]
    if kind == "years alone":
        return 1970 + np.floor(t)
    if kind == "clusters":  # Storms, with five claims each on average, within a few days.
        storms = t[: max(n // 5, 10)]
        t = np.repeat(storms, rng.geometric(0.2, len(storms)))
        t += rng.exponential(2 / 365.25, len(t))
    return as_dates(t)


def shifting_seasons(rng, years, n):
    """A season of about four months, which comes some two weeks early or late each year."""
    year = rng.integers(years, size=n)
    peak = rng.normal(0.5, 0.04, years)[year]
    return year + rng.normal(peak, 0.08)


def as_dates(years):
    return np.datetime64("1970-01-01") + (365.25 * years).astype(int)


def warnings_for(times, rng):
    data = pg.Observations(1 + rng.pareto(2, len(times)), times=times)
    with warnings.catch_warnings(record=True, action="always") as caught:
        warn_of_record(select_tail(data, 1), 1)
    return " ".join(str(warning.message) for warning in caught)


def false_warnings(kind, records):
    """How many of the records get the warning of a gap, and how many that of stations."""
    rng = np.random.default_rng(1)
    texts = [warnings_for(draw_times(rng, kind), rng) for _ in range(records)]
    return sum("a gap of" in text for text in texts), sum("stations" in text for text in texts)


def outages_found(events, share, records):
    """How many records of 20 years with seasons get the warning, if that share of them is lost."""
    rng, found = np.random.default_rng(2), 0
    for _ in range(records):
        t = rng.uniform(0, 20, 4 * events)
        t = t[rng.random(len(t)) < RATES["seasons"](t, 20)][:events]
        start = rng.uniform(2, 18 - 20 * share)
        t = t[(t < start) | (t > start + 20 * share)]
        found += "a gap of" in warnings_for(as_dates(t), rng)
    return found


if __name__ == "__main__":
    print("Of 1,000 records, warned of a gap and of stations:")
    for kind in KINDS:
        print(f"{kind:20}", *false_warnings(kind, 1000))
    print("Of 1,000 records with an outage of 2, 5 or 10 years in 20, warned of it:")
    for events in (50, 200, 1000):
        print(f"{events:5} events", *(outages_found(events, s, 1000) for s in (0.1, 0.25, 0.5)))
