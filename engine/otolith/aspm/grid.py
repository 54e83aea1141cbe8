"""The same model at other values of steepness."""

import numpy as np

from otolith.aspm.config import AspmConfig
from otolith.aspm.data import AspmData
from otolith.aspm.fit import describe_fit
from otolith.aspm.result import GridFit
from otolith.aspm.search import search
from otolith.aspm.setup import set_up
from otolith.errors import ModelError
from otolith.numerics.arrays import Arrays


def _fit_at(data: AspmData, config: AspmConfig, steepness: float) -> GridFit:
    setup = set_up(data, config.model_copy(update={"steepness": steepness, "estimate_steepness": False}))
    try:
        fit = describe_fit(setup, search(setup))
    except ModelError as error:
        return GridFit(steepness=steepness, failure=str(error))
    if fit.convergence.status == "not_converged":
        return GridFit(steepness=steepness, failure=fit.convergence.findings[0])
    return GridFit(
        steepness=steepness,
        objective=fit.objective,
        components=fit.components,
        r_squared={index.name: index.r_squared for index in fit.indices},
        estimates=fit.estimates,
        ssb_over_ssbmsy=fit.series["ssb_over_ssbmsy"].value,
    )


def run_grid_point(data: AspmData, config: AspmConfig, number: int) -> Arrays:
    return {
        "json": np.frombuffer(_fit_at(data, config, config.steepness_grid[number]).model_dump_json().encode(), np.uint8)
    }


def grid_fit(output: Arrays) -> GridFit:
    return GridFit.model_validate_json(output["json"].tobytes())
