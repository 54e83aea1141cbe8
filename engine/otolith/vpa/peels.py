"""Retrospective peels: the same model, refitted from the same starting values without its last years."""

from collections.abc import Sequence

import numpy as np

from otolith.diagnostics.retrospective import mohns_rho, relative_revision
from otolith.errors import InputError, ModelError
from otolith.numerics.arrays import Arrays
from otolith.vpa.checks import check_series
from otolith.vpa.config import VpaConfig
from otolith.vpa.data import VpaData
from otolith.vpa.fit import describe_fit, search
from otolith.vpa.result import Fit, Peel, Retrospective, Series
from otolith.vpa.setup import set_up

HEADLINES = tuple(Series.model_fields)


def run_peel(data: VpaData, config: VpaConfig, years_removed: int) -> Arrays:
    """The peel's fit as JSON, or the reason why it has none. One such peel does not fail the run."""
    try:
        setup = set_up(data, config, years_removed)
        if not setup.series and not setup.cohorts and setup.plan.searched:
            raise ModelError("no observation is left")
        for series in setup.series:
            check_series(series, setup)
        fit = describe_fit(setup, search(setup))
    except (InputError, ModelError) as error:
        return {"error": np.array(error.cause if isinstance(error, InputError) else str(error))}
    return {"fit": np.frombuffer(fit.model_dump_json().encode(), dtype=np.uint8)}


def combine_peels(full: Fit, outputs: Sequence[Arrays]) -> Retrospective:
    peels = [_peel(full, years_removed, output) for years_removed, output in enumerate(outputs, 1)]
    counted = [peel.fit for peel in peels if peel.fit and peel.left_out is None]
    rho = {name: mohns_rho([getattr(fit, name) for fit in counted], getattr(full, name)) for name in HEADLINES}
    return Retrospective(mohns_rho=Series(**rho), years_compared=[fit.years[-1] for fit in counted], peels=peels)


def _peel(full: Fit, years_removed: int, output: Arrays) -> Peel:
    fit, revision, left_out = None, None, None
    if "error" in output:
        left_out = f"could not be fitted: {output['error'].item()}"
    else:
        fit = Fit.model_validate_json(output["fit"].tobytes())
        revision = Series(**{name: relative_revision(getattr(fit, name), getattr(full, name)) for name in HEADLINES})
        left_out = "did not converge" if fit.convergence.status == "not_converged" else None
        if fit.n_searched and fit.n_data <= fit.n_parameters:
            left_out = f"has only {fit.n_data} data points for {fit.n_parameters} parameters"
    last_year = full.years[-1] - years_removed
    return Peel(years_removed=years_removed, last_year=last_year, left_out=left_out, revision=revision, fit=fit)
