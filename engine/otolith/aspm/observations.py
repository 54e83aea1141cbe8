"""The indices and the catch at age of a fit, as the diagnostics read them and redraw them."""

import numpy as np

from otolith.aspm.kernels.inputs import Ages, Indices, Misfit
from otolith.aspm.setup import Setup
from otolith.diagnostics.subject import Observed


def mean_ages(setup: Setup, misfit: Misfit) -> list[Observed]:
    """Of each fleet's catch, with the minus and the plus group at their own ages."""
    given, ages = setup.given.ages, np.array(setup.data.ages)
    return [
        Observed(
            key=fleet.name,
            name=f"{fleet.name} mean age",
            years=fleet.sampled + setup.years[0],
            observed=fleet.share @ ages,
            predicted=misfit.age_predicted[given.starts[number] : given.starts[number + 1]] @ ages,
            log_sd=None,
        )
        for number, fleet in enumerate(setup.fleets)
        if len(fleet.sampled)
    ]


def drawn_indices(indices: Indices, misfit: Misfit, rng: np.random.Generator) -> Indices:
    sd = np.repeat(misfit.index_sigma, np.diff(indices.starts)) / np.sqrt(indices.precision)
    return indices._replace(log_value=rng.normal(indices.log_value - misfit.index_residual, sd))


def drawn_ages(ages: Ages, misfit: Misfit, rng: np.random.Generator) -> Ages:
    """Multinomial, of the effective sample size; or else Dirichlet, whose variance of about sigma^2 p is what the
    adjusted lognormal assumes, and whose mean is p even where p is tiny.
    """
    fleet = np.repeat(np.arange(len(ages.weight)), np.diff(ages.starts))
    if ages.multinomial:
        drawn = np.zeros_like(ages.share)
        for row, (size, share) in enumerate(zip(ages.weight[fleet], misfit.age_predicted, strict=True)):
            drawn[row] = rng.multinomial(max(round(size), 1), share / share.sum())
    else:
        drawn = rng.gamma(misfit.age_predicted / misfit.age_sigma[fleet, np.newaxis] ** 2)
    share = drawn / drawn.sum(axis=1, keepdims=True)
    return ages._replace(share=share, log_share=np.log(np.where(share > 0, share, 1.0)))
