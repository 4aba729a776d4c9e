import numpy as np
import pytest
from scipy import integrate, special, stats

import paretogof_lite as pg
from paretogof_lite.chapters.studies.catalogue import PAPER_ALTERNATIVES, PRACTICAL_ALTERNATIVES
from paretogof_lite.paper.distributions import FAMILIES

LAWS = pg.Design(["pareto:0.3", *PAPER_ALTERNATIVES, *PRACTICAL_ALTERNATIVES], [5]).distributions
log, exp = np.log, np.exp


def above_one(law):
    return lambda x: law.pdf(x) / law.sf(1)


def density(key, p):
    """The paper's Table 1, and SciPy for the rest."""
    pareto = stats.pareto.pdf
    return {
        "pareto": lambda x: p / x ** (p + 1),
        "gamma": lambda x: (x - 1) ** (p - 1) * exp(1 - x) / special.gamma(p),
        "log_logistic": lambda x: p * (x - 1) ** (p - 1) / (1 + (x - 1) ** p) ** 2,
        "levy": lambda x: np.sqrt(p / 2 / np.pi) * exp(-p / 2 / (x - 1)) / (x - 1) ** 1.5,
        "tilted_pareto": lambda x: (p + 1) / (x + p) ** 2,
        "exponential": lambda x: p * exp(-p * (x - 1)),
        "benini": lambda x: exp(-p * log(x) ** 2) / x**2 * (1 + 2 * p * log(x)),
        "log_weibull": lambda x: (
            (1 + p) * log(x) ** p / x ** (2 + p) / (special.gamma(p + 1) / (1 + p) ** p)
        ),
        "dhillon": lambda x: (p + 1) / x * exp(-(log(x) ** (p + 1))) * log(x) ** p,
        "lognormal": lambda x: above_one(stats.lognorm(1, scale=exp(-p)))(x),
        "weibull": lambda x: 10 * stats.weibull_min.pdf(x, p, scale=log(10) ** (-1 / p)),
        "lomax": lambda x: stats.lomax.pdf(x - 1, 2, scale=1 + p),
        "burr": lambda x: above_one(stats.burr12(2, p))(x),
        "truncated_pareto": lambda x: stats.truncpareto.pdf(x, 1.5, p),
        "broken_pareto": lambda x: pareto(x, 1.5) if x < 2 else 2**-1.5 * pareto(x, p, scale=2),
        "pareto_mixture": lambda x: (pareto(x, 1) + pareto(x, p)) / 2,
        "contaminated_pareto": lambda x: p * pareto(x, 0.75) + (1 - p) * pareto(x, 3),
    }[key]


def some_member(key):
    """So that a new family is checked without an entry in this file."""
    family = FAMILIES[key]
    lowest = max(family.above, min(0, family.below - 1))
    return pg.distribution(key, (lowest + min(family.below, lowest + 3)) / 2)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.label)
def test_distribution_function_is_the_integral_of_the_density(law):
    for x in (1.3, 2, 6):
        expected = integrate.quad(density(law.key, law.parameter), 1, x, points=[min(x, 2)])[0]
        assert law.cdf(x) == pytest.approx(expected, abs=1e-6)
    assert (law.cdf(0.5), law.cdf(1e200)) == (0, pytest.approx(1))


@pytest.mark.parametrize("law", [*LAWS, *map(some_member, FAMILIES)], ids=lambda law: law.label)
def test_sampler_follows_its_distribution_function(law, rng):
    assert stats.kstest(law.sample(50_000, rng), law.cdf).pvalue > 1e-4


@pytest.mark.parametrize("arguments", [("paretto", 2), ("pareto", 0), ("gamma", np.nan)])
def test_bad_law(arguments):
    with pytest.raises(ValueError, match=r"Choose from|strictly between"):
        pg.distribution(*arguments)
