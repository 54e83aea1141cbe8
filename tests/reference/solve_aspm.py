"""The ASPM's answer to a reference case."""

import math

import otolith


def named_values(result):
    """Every name that a case may ask for. datalowSA's cases have one fleet and one index, and names of their own."""
    values = {name: quantity.value for name, quantity in result.estimates.items()}
    index, n_observations = result.indices[0], sum(len(each.years) for each in result.indices)
    return values | {
        "nll_total": result.objective,
        **{f"nll_{name}": value for name, value in result.components},
        "index_sigma": {each.name: each.sigma for each in result.indices},
        "catch_at_age_sigma": {each.name: each.catch_at_age.sigma for each in result.fleets if each.catch_at_age},
        "index_r_squared": index.r_squared,
        "q": index.q,
        "log_r0": math.log(values["r0"]),
        "nll_without_constants": result.objective,
        "nll_with_constants": result.objective + 0.5 * n_observations * math.log(2 * math.pi),
        "ssb_start_of_year_after_last_t": values["ssb_next_t"],
        "depletion_start_of_year_after_last": values["ssb_next_t"] / values["ssb0_t"],
        "harvest_rate_msy": values["f_msy"],
    }


def answer(result, names):
    values = named_values(result)
    if "log_r0" in names:
        values["index_sigma"] = result.indices[0].sigma
    return {name: {"value": values[name]} for name in names}


def solve(folder, case):
    return {"fit": answer(otolith.run(folder / "parameters.json").result, case["names"])}
