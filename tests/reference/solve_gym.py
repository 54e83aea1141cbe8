"""The GYM's reference cases: their `parameters.json` as Otolith's JSON input, and the result as their answers."""

import csv
import json
import math

import numpy as np

import otolith

SERIES = {
    "F_per_year": "f",
    "catch": "catch",
    "ssb": "ssb",
    "total_biomass_at_start": "biomass_at_start",
    "total_number_at_start": "number_at_start",
    "numbers_at_age_at_start_of_last_year": "last_numbers_at_age",
}


def nodes(pair, prefix=""):
    return {f"{prefix}first": f"n{pair[0]}", f"{prefix}last": f"n{pair[1]}"}


def table(by_age, name="value"):
    return [list(row) for row in zip(by_age["age_years"], by_age[name], strict=True)] if by_age else []


def season(given):
    segments = given["segments"] if given else []
    return [nodes((each["first_node"], each["last_node"])) | {"value": each["value"]} for each in segments]


def curve(by_length):
    if by_length is None:
        return {}
    if by_length["shape"] == "double_normal":
        start, end = by_length["plateau"]
        names = {
            "width": "sd_left",
            "right_width": "sd_right",
            "left_floor": "floor_left",
            "right_floor": "floor_right",
        }
        shape = {ours: by_length[theirs] for ours, theirs in names.items()}
        return {"shape": "double_normal", "midpoint": [start, start], "plateau": end - start, **shape}
    width = by_length.get("width", by_length.get("midpoint_to_95"))
    return {"shape": by_length["shape"], "midpoint": by_length["midpoint_range"], "width": width}


def ogive(given):
    return curve(given["by_length"]) | {"by_age": table(given["by_age"])}


def growth(case):
    given, steps = case["growth"], case["time"]["steps_per_year"]
    weight = {"weight_a": case["weight_at_length"]["a"], "weight_b": case["weight_at_length"]["b"]}
    if given["type"] == "table":
        return {"type": "table", "table": table(given, "length"), **weight}
    ends = [f"{steps * given[f'season_{end}_fraction']:.12f}" for end in ("start", "end")]
    return (
        {"l_inf": given["L_inf"], "k": given["K_per_year"], "t0": given["t0_years"]} | nodes(ends, "season_") | weight
    )


def recruitment(given, folder):
    model = given["model"]
    names = {"cv_range": "cv", "log_mean_standard_error": "log_mean_se", "surveys": "survey_count"}
    names |= {"reference_age": "proportion_age", "resample_each_trial": "resample"}
    settings = {names.get(name, name): value for name, value in model.items() if value is not None}
    if path := settings.pop("fitted_table", None):
        rows = csv.reader((folder / path).read_text().splitlines()[1:])
        settings["fitted_pairs"] = [list(map(float, row)) for row in rows]
    known = zip(given["known"]["year"], given["known"]["number"], strict=True)
    settings["known"] = [{"year": year, "number": number} for year, number in known]
    return settings | {"reduced_below": given["reduced_below_status"]}


def history(years):
    found = {"catches": [], "by_length": [], "by_age": [], "effort": []}
    for year in years:
        pattern = {"pattern": str(year["year"])} if year["selectivity"] or year["effort"] else {}
        found["catches"].append({"year": year["year"], "catch": year["catch"], **pattern})
        found["effort"] += [period | pattern for period in season(year["effort"])]
        if selectivity := year["selectivity"]:
            rows = table(selectivity["by_age"]) or [[0, 1]]
            found["by_age"] += [{"age": age, "value": value, **pattern} for age, value in rows]
            if shape := curve(selectivity["by_length"]):
                low, high = shape.pop("midpoint")
                found["by_length"].append({"low": low, "high": high, **shape, **pattern})
    return found


def initial(given, first_age):
    settings = {"structure": given["structure"]}
    if given["structure"] == "given":
        numbers = [{"age": age, "number": number} for age, number in enumerate(given["numbers_at_age"], first_age)]
        settings |= {"numbers": numbers} | nodes(given["numbers_nodes"], "numbers_")
    if scale := given["scale_to_biomass"]:
        settings |= {"scaling": "survey", "biomass": scale["biomass"], "biomass_cv": scale["cv"]}
        settings |= nodes(scale["nodes"], "biomass_")
    return settings


def settings_of(folder):
    case = json.loads((folder / "parameters.json").read_text())
    ages, natural, fishery, test, rules = (
        case[name] for name in ("ages", "natural_mortality", "fishery", "test", "rules")
    )
    survey = case["B0_survey"]
    return {
        "model": "gym",
        "title": case["name"],
        "test": {
            "type": test["type"].lower(),
            "levels": test["levels"],
            "years": test["projection_years"],
            "trials": test["trials"],
        },
        "rules": {
            **{name: rules[name] for name in ("depletion_status", "depletion_probability", "escapement")},
            "depletion_from": rules["depletion_first_year"],
            "statistic": rules["escapement_statistic"],
        },
        "time": {"steps": case["time"]["steps_per_year"]},
        "ages": {name: ages[name] for name in ("first", "last", "plus_group")} | {"oldest": ages["oldest_initial_age"]},
        "growth": growth(case),
        "maturity": ogive(case["maturity"]) | nodes(case["spawning_nodes"], "spawning_"),
        "recruitment": recruitment(case["recruitment"], folder),
        "mortality": {
            "m": natural["M_per_year_range"] or [],
            "yearly_cv": natural["between_year_cv"],
            "event_probability": natural["high_event_probability"],
            "event_multiplier": natural["high_event_multiplier"],
            "by_age": table(natural["age_multiplier"]),
            "season": season(natural["season_multiplier"]),
            "season_scaling": (natural["season_multiplier"] or {}).get("normalise", "integral"),
        },
        "fishery": {
            **ogive(fishery["selectivity"]),
            "effort": season(fishery["effort"]),
            "effort_scaling": fishery["effort"]["normalise"],
            "max_f": fishery["F_max_per_year"],
        },
        "history": history(fishery["history"]),
        "initial": initial(case["initial"], ages["first"]),
        "reference": {name: value for name, value in case["reference_ssb"].items() if value is not None},
        "b0_survey": nodes(survey["nodes"]) | {"cv": math.sqrt(math.expm1(survey["log_sd"] ** 2))} if survey else {},
    }


def answers(result, levels):
    """Both kinds of case's entries."""
    projection, curves = result.projection, result.projection.curves
    rows, paths = np.searchsorted(curves.levels, levels), {path.level: path for path in projection.trajectories}
    found = {"depletion_probability": curves.depletion_probability[rows].tolist()}
    found |= {f"escapement_{name}": values[rows].tolist() for name, values in curves.escapement.items()}
    found |= {f"level_at_{each.rule}_rule": each.level for each in projection.rule_levels}
    for name, spread in result.distributions.items():
        found[f"{name.replace('b0', 'B0')}_quantiles"] = spread.quantiles.tolist()
    grids = [{theirs: getattr(paths[level], ours).tolist() for theirs, ours in SERIES.items()} for level in levels]
    return {
        "reference": {name: {"value": value} for name, value in found.items()},
        "levels": [{"grid": each} for each in grids],
    }


def solve(folder, case):
    path = folder / "gym.json"
    path.write_text(json.dumps(settings_of(folder)))
    run = otolith.run(path, config={"test": {"levels": case["levels"], "trials": case.get("trials", 1)}})
    return answers(run.result, case["levels"])
