"""Gather everything that is reported about one set of estimates."""

import numpy as np

from otolith.aspm.data_fits import fleet_fit, index_fit
from otolith.aspm.derived import Outlook
from otolith.aspm.intervals import intervals
from otolith.aspm.kernels.dynamics import curve_of, parents_of
from otolith.aspm.kernels.inputs import SSB0, Population
from otolith.aspm.kernels.objective import AspmObjective
from otolith.aspm.result import Components, Fit, FleetMix, ParameterEstimate, StockRecruit, Trajectory
from otolith.aspm.setup import Setup
from otolith.estimation.search import Estimate
from otolith.estimation.verdict import judge
from otolith.numerics.arrays import Floats
from otolith.population.per_recruit import Schedule
from otolith.population.reference_points import one_stock
from otolith.population.stock_recruit import Curve, Shape, beverton_holt
from otolith.words import spans

# A fit in which more than this share of a year's catch cannot be taken is not a fit to the catches given.
LARGEST_SHORTFALL = 0.05
CURVE_POINTS = 41


def _fault(setup: Setup, found: Estimate, run: Population) -> str | None:
    if not len(found.minima):
        return None
    if len(short := np.flatnonzero(run.taken < 1.0 - LARGEST_SHORTFALL)):
        return (
            f"The fitted stock is too small to supply the catch of {spans(setup.years[year] for year in short)}: as "
            f"little as {run.taken.min():.0%} of it could be taken. Raise the shortfall penalty or the highest F, or "
            "check the catches and the selectivity."
        )
    if setup.config.estimate_ssb0 and (found.on_bound[SSB0] or found.undetermined[SSB0]):
        return (
            "The data do not determine the size of the stock: the indices show no response to the catch, so any large "
            "SSB0 fits as well. Check that the catch goes back to the start of the fishery, try another index or "
            "initial state, or hold SSB0 at a value known from elsewhere."
        )
    return None


def _fleet_mix(setup: Setup, outlook: Outlook) -> FleetMix:
    stock, fishery, f_msy = setup.given.stock, setup.given.fishery, outlook.answer.f_msy[0]
    selectivity = outlook.answer.msy_selectivity[0]
    schedule = Schedule(stock.m, selectivity, stock.weight_mid, stock.spawning, pope=fishery.pope)
    curve = Curve(Shape.BEVERTON_HOLT, *curve_of(stock, outlook.parameters[0]))
    highest = max(3.0 * f_msy, 1.1 * outlook.answer.f[0, -1]) if f_msy > 0 else fishery.cap
    f = np.linspace(0.0, min(highest, 1.0) if fishery.pope else highest, CURVE_POINTS)
    is_fishing = (setup.mix * fishery.catch).sum(axis=0) > 0
    return FleetMix(
        first_year=setup.mix_years[0],
        last_year=setup.mix_years[-1],
        fleets=[fleet.name for fleet, flag in zip(setup.fleets, is_fishing, strict=True) if flag],
        selectivity=selectivity,
        curve_f=f,
        curve_yield=[one_stock(each, (schedule, curve)).catch for each in f.tolist()],
    )


def _stock_recruit(setup: Setup, outlook: Outlook, log_deviation: Trajectory) -> StockRecruit:
    stock, parameters = setup.given.stock, outlook.parameters[0]
    asymptote, half_saturation = curve_of(stock, parameters)
    parents = [parents_of(stock, outlook.run, parameters, year) for year in range(len(setup.years))]
    return StockRecruit(
        lag_years=stock.lag,
        sigma=setup.config.recruitment.sigma,
        asymptote=asymptote,
        half_saturation=half_saturation,
        parents=parents,
        expected=[beverton_holt(each, asymptote, half_saturation) for each in parents],
        log_deviation=log_deviation,
    )


def describe_fit(setup: Setup, found: Estimate) -> Fit:
    config, given, objective = setup.config, setup.given, AspmObjective(setup.given)
    outlook, errors = Outlook(setup), intervals(setup, found)

    def last_ssb(values: Floats) -> Floats:
        return outlook(values).answer.ssb[:, -2].copy()

    total = objective.value(found.values)
    convergence = judge(found, setup.space, config.search, last_ssb, _fault(setup, found, objective.run))
    outlook(found.values)
    return Fit(
        years=list(setup.years),
        ages=list(setup.data.ages),
        catch_equation=config.catch_equation,
        interval=config.benchmarks.interval,
        convergence=convergence,
        objective=total,
        components=Components(**dict(zip(Components.model_fields, objective.misfit.components, strict=True))),
        n_parameters=len(found.values),
        n_data=len(given.indices.year) + int((given.ages.share > 0).sum()),
        estimates=errors.estimates,
        series=errors.series,
        numbers=objective.run.numbers[:-1],
        f_at_age=objective.run.f,
        fleet_mix=_fleet_mix(setup, outlook),
        stock_recruit=_stock_recruit(setup, outlook, errors.log_deviation),
        fleets=[fleet_fit(setup, objective, number, errors.selectivity) for number in range(len(setup.fleets))],
        indices=[index_fit(setup, objective, number) for number in range(len(setup.series))],
        parameters=[
            ParameterEstimate(name=name, **dict(each))
            for name, each in zip(setup.space.names, errors.parameters, strict=True)
        ],
    )
