"""The projection's answer to a reference case."""

import tempfile
from pathlib import Path

import numpy as np

import otolith

SERIES = ["ssb", "landings", "fishable_biomass", "biomass", "spawner_numbers", "recruits", "f_apical"]
POINTS = ["msy", "fmax", "f0.1", "spr1", "spr2", "spr3", "f90max", "f75max"]
QUANTITIES = ["f", "yield", "ypr", "ssb_per_recruit", "spr", "ssb"]
CURVE = ["omega", "beta", "r0", "steepness", "sigma", "rho"]


def _in_case_units(name, values):
    return values * 1000 if name == "landings" else values


def _summary(result, check, group, scenario):
    name, statistic = check["name"].split("/")
    if name == "ssb_over_ssb_msy":
        series, index = result.stocks[min(group, len(result.stocks) - 1)].ssb_ratio, ()
    else:
        series, index = result.series[name], group
    past, projected = getattr(series.past, statistic)[index], getattr(series.projected, statistic)[index][scenario]
    return _in_case_units(name, np.concatenate([past, projected]))


def _values(result, config, arrays, check):
    table, name, group, scenario = check["table"], check["name"], check["stock"] - 1, (check["scenario"] or 1) - 1
    if table == "summary":
        return _summary(result, check, group, scenario)[check["first_year"] - result.years[0] :]
    row, stock = arrays["runs"].tolist().index(check["run"]), min(group, len(result.stocks) - 1)
    if table == "series":
        records = np.concatenate([arrays["past"][row], arrays["projected"][row, scenario]])
        return _in_case_units(name, records[check["first_year"] - result.years[0] :, group, SERIES.index(name)])
    if table == "benchmark":
        point, quantity = name.split("/")
        return arrays["benchmarks"][row, POINTS.index(point), group, [QUANTITIES.index(quantity)]]
    if table == "stock_recruit":
        by_steepness = config["second_curve" if stock else "curve"]["form"] == "steepness"
        name = dict(zip(("p1", "p2"), CURVE[2 * by_steepness :], strict=False)).get(name, name)
        return arrays["curves"][row, stock, [CURVE.index(name)]]
    if table == "selectivity":
        return arrays["selectivity"][row, int(name[5:]), group, : result.last_ages[group] - result.ages[0] + 1]
    return arrays["current_f"][row, 1 : result.n_fleets[group] + 1, stock]


def solve(folder, case):
    path, config = folder / case["control_file"], {"legacy_files": "none"}
    run = otolith.run(path, config=config)
    if (years := case["penalty_years"]) and years[0] > 0:  # the answer to the original's prompt
        mean = {"penalty": "mean", "penalty_first_year": years[0], "penalty_last_year": years[1]}
        penalised = [name for name in ("curve", "second_curve") if (run.config[name] or {}).get("penalty") == "largest"]
        run = otolith.run(path, config=config | dict.fromkeys(penalised, mean))
    with tempfile.TemporaryDirectory() as scratch:
        run.save(scratch)
        with np.load(Path(scratch, "replicates.npz")) as stored:
            arrays = dict(stored)
    config = run.config
    return {"checks": [{"values": _values(run.result, config, arrays, check).tolist()} for check in case["checks"]]}
