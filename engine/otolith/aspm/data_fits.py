"""How the model, as last evaluated, meets each index and each fleet's catch."""

import numpy as np

from otolith.aspm.intervals import Uncertain
from otolith.aspm.kernels.likelihood import escaping
from otolith.aspm.kernels.objective import AspmObjective
from otolith.aspm.result import CatchAtAgeFit, FleetFit, IndexFit
from otolith.aspm.setup import Setup
from otolith.aspm.wording import index_words
from otolith.numerics.arrays import Floats


def _squared_correlation(observed: Floats, predicted: Floats) -> float | None:
    scaled = np.array([observed / observed.mean(), predicted / predicted.mean()])
    return float(np.corrcoef(scaled)[0, 1] ** 2) if scaled.std(axis=1).min() > 1e-12 else None


def index_fit(setup: Setup, objective: AspmObjective, number: int) -> IndexFit:
    """q is for the selectivity as it is reported."""
    series = setup.series[number]
    run, misfit, starts = objective.run, objective.misfit, setup.given.indices.starts
    patterns, residuals = (
        setup.patterns.by_year[series.chosen.fleet],
        misfit.index_residual[starts[number] : starts[number + 1]],
    )
    escaped = np.vectorize(escaping)(setup.given.fishery.pope, run.f, series.fishing_elapsed)[0]
    abundance = (run.numbers[:-1] * escaped * run.selectivity[patterns]) @ series.per_fish
    sigmas = np.full(len(series.year), misfit.index_sigma[number]) if series.sigmas is None else series.sigmas
    is_rescaled = (setup.patterns.parameter_of[patterns[0]] >= 0).any()
    q = np.exp(misfit.index_log_q[number])
    return IndexFit(
        name=series.name,
        description=index_words(series.chosen),
        years=[setup.years[year] for year in series.year],
        observed=series.values,
        predicted=q * abundance,
        residuals=residuals.copy(),
        sigmas=sigmas,
        sigma=np.sqrt(np.mean(sigmas**2)),
        q=q * run.selectivity[patterns[0]].max() if is_rescaled else q,
        r_squared=_squared_correlation(series.values, abundance[series.year]),
        nll=misfit.index_nll[number],
    )


def _catch_at_age_fit(setup: Setup, objective: AspmObjective, number: int) -> CatchAtAgeFit:
    """Residuals are Pearson's for the multinomial, and sqrt(p) ln(p/predicted)/sigma for the adjusted lognormal."""
    fleet, ages, misfit = setup.fleets[number], setup.given.ages, objective.misfit
    cells = slice(ages.starts[number], ages.starts[number + 1]), slice(fleet.minus, fleet.plus + 1)
    observed, predicted, sigma = ages.share[cells], misfit.age_predicted[cells].copy(), misfit.age_sigma[number]
    if ages.multinomial:
        with np.errstate(divide="ignore", invalid="ignore"):
            residuals = (observed - predicted) / np.sqrt(predicted * (1.0 - predicted) / fleet.weight)
    else:
        residuals = np.where(observed > 0, np.sqrt(observed) * misfit.age_residual[cells] / sigma, np.nan)
    return CatchAtAgeFit(
        years=[setup.years[year] for year in fleet.sampled],
        ages=list(setup.data.ages[cells[1]]),
        observed=observed,
        predicted=predicted,
        residuals=residuals,
        sigma=None if ages.multinomial else sigma,
        nll=misfit.age_nll[number],
    )


def fleet_fit(setup: Setup, objective: AspmObjective, number: int, selectivity: Uncertain) -> FleetFit:
    fleet, run, catch = setup.fleets[number], objective.run, setup.given.fishery.catch[:, number]
    by_year = setup.patterns.by_year[fleet.name]
    patterns, first_years = np.unique(by_year, return_index=True)
    return FleetFit(
        name=fleet.name,
        catch=catch,
        catch_taken=catch * run.taken,
        f=run.fleet_f[:, number] * run.selectivity[by_year].max(axis=1),
        estimated=fleet.estimated,
        period_first_years=[setup.years[year] for year in first_years],
        selectivity=Uncertain(selectivity.value[patterns], selectivity.log_se[patterns], selectivity.z).trajectory(),
        catch_at_age=_catch_at_age_fit(setup, objective, number) if len(fleet.sampled) else None,
    )
