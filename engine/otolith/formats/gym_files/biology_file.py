"""The .BIO file, and the .REC and .STR files that go with it."""

import math

from otolith.errors import InputError
from otolith.estimation.lognormal import log_sd
from otolith.formats.gym_files.labelled import DATE, LOGICAL, NUMBER, WHOLE, Gathered, Labelled, one_of
from otolith.formats.gym_files.shared_parts import read_ogive, read_range, read_season, without_ones

_FUNCTIONS = one_of({"L": "lognormal", "V": "bootstrap", "B": "proportional_gym"})


def _read_recruitment(file: Labelled, into: Gathered) -> None:
    function = into.put("recruitment.type", *file.get("Recruitment Function", _FUNCTIONS))
    into.read(file, NUMBER, {"recruitment.reduced_below": "x.SB0 for recruitment depletion"})
    in_series = file.get("Use recruitments in time series", LOGICAL).value
    if in_series or function == "bootstrap":
        rows, place = file.rows("Vector of Recruitments", WHOLE, NUMBER, NUMBER)
        into.put("recruitment.known", [{"year": y, "number": n, "cv": cv} for y, n, cv in rows if in_series], place)
    if function == "bootstrap":
        into.put("recruitment.values", [number for _, number, _ in rows], place)
        if file.get("Use Recruitment SEs in bootstrap", LOGICAL).value:
            into.put("recruitment.value_cvs", [cv for *_, cv in rows], place)
        return
    into.read(file, NUMBER, {"recruitment.mean": "Mean recruitment"})
    if function == "lognormal":
        cv = into.put("recruitment.cv", *read_range(file, "Coefficient of Variation"))
        if file.get("Use Standard Error of mean", LOGICAL).value:
            count, place = file.get("Number of replicates", WHOLE)
            if count < 1:
                raise InputError(f"expected at least 1 replicate, found {count}", *place)
            into.put("recruitment.log_mean_se", float(log_sd(min(sum(cv) / 2, 1e30))) / math.sqrt(count), place)
        return
    into.put("recruitment.proportion_mean", *file.get("est. proportion of stock as recruits", NUMBER))
    into.put("recruitment.proportion_sd", *file.get("SD of recruitment proportion", NUMBER))
    into.put("recruitment.proportion_age", *file.get("age class that recruits 1st enter", WHOLE))
    count, place = file.get("data points used to estimate proportion", WHOLE)
    into.put("recruitment.resample", into.put("recruitment.survey_count", count, place) > 1, place)


def _read_mortality(file: Labelled, into: Gathered) -> None:
    if into.settings["recruitment"]["type"] != "proportional_gym":
        into.put("mortality.m", *read_range(file, "Mean Annual M"))
    into.put("mortality.yearly_cv", *file.get("SD of M between years", NUMBER))
    if file.get("Alter Mean Annual M by Multiplier", LOGICAL).value:
        into.put("mortality.event_probability", *file.get("Probability of M being multiplied", NUMBER))
        into.put("mortality.event_multiplier", *file.get("Amount Mean M to be multiplied by", NUMBER))
    into.put("mortality.by_age", *without_ones(file.rows("Natural Mortality coefficient with age", NUMBER, NUMBER)))
    into.put("mortality.season", *read_season(file, "Natural Mortality with time of year", into))


def _read_growth(file: Labelled, into: Gathered) -> None:
    kind = file.get("Type of Growth Curve|Growth Curve Type", one_of({"VB": "von_bertalanffy", "LAA": "table"}))
    if into.put("growth.type", *kind) == "table":
        into.put("growth.table", *file.rows("If length at age to be input", NUMBER, NUMBER))
    else:
        into.read(file, NUMBER, {"growth.t0": "time 0", "growth.l_inf": "Linf", "growth.k": "k"})
        into.put("growth.t0_date", *file.get("Ref date for growth curve", DATE))
        into.put("growth.season_first", *file.get("Date - start growth period", DATE))
        into.put("growth.season_last", *file.get("Date - end growth period", DATE))
    into.put("growth.weight_a", *file.get("Weight-length parameter - A", NUMBER))
    into.put("growth.weight_b", *file.get("Weight-length parameter - B", NUMBER))


def read_biology(file: Labelled, into: Gathered) -> None:
    into.read(file, WHOLE, {"ages.first": "First age-class in stock", "ages.last": "Last age-class in stock"})
    oldest, place = file.get("Oldest age in last class", WHOLE)
    if into.put("ages.plus_group", oldest > into.settings["ages"]["last"], place):
        into.put("ages.oldest", oldest, place)
        into.differs("The starting plus group stops at the oldest age. GYM adds a tail, which is a setting here.")
    _read_recruitment(file, into)
    _read_mortality(file, into)
    _read_growth(file, into)
    ogive = read_ogive(file, "length, 50% are mature", "Range over which maturity occurs", "Maturity function by age")
    for name, entry in ogive.items():
        into.put(f"maturity.{name}", *entry)
    into.put("maturity.spawning_first", *file.get("First Day of Spawning Season", DATE))
    into.put("maturity.spawning_last", *file.get("Last Day of Spawning Season", DATE))


def read_surveys(file: Labelled, into: Gathered) -> None:
    (age, place), first = file.get("Age for estimating recruitment", WHOLE), into.settings["ages"]["first"]
    if age != first:
        raise InputError(f"expected the first age of the stock, {first}; found {age}", *place)
    file.get("End of File", WHOLE)
    labels = {
        "time": "Time of year",
        "area": "Area of survey",
        "observed_density": "Total Observed Density",
        "expected_density": "Total Expected Density",
    }
    cohorts = []
    for survey in file.parts("Survey")[1:]:
        shared = {name: survey.get(label, NUMBER).value for name, label in labels.items()}
        shared["year"] = survey.get("Year", WHOLE).value
        for age, density, error in survey.rows("Age Density SE", WHOLE, NUMBER, NUMBER).value:
            cohorts.append({"age": age, "density": density, "standard_error": error, **shared})
    into.put("recruitment.surveys", cohorts, place)
    if into.settings["time"]["year_start"] != "01/01":
        into.warn("each survey's year is taken as the calendar year in which its model year starts", place)


def read_structure(file: Labelled, into: Gathered) -> None:
    (known, place), random = file.get("Known age structure", LOGICAL), file.get("Age structure from random", LOGICAL)
    into.put("initial.structure", "given" if known else "random" if random.value else "median", place)
    (biomass, cv), scale_place = file.row("Biomass to scale", NUMBER, NUMBER)
    if known or biomass:
        (date,), date_place = file.row("Date of age structure", DATE)
    if biomass:
        for name, value in (("scaling", "survey"), ("biomass", biomass), ("biomass_cv", cv)):
            into.put(f"initial.{name}", value, scale_place)
        into.put("initial.biomass_first", date, date_place)
    if known:
        rows, place = file.rows("Age Structure (each line", WHOLE, NUMBER, NUMBER)
        into.put("initial.numbers", [{"age": age, "number": n, "standard_error": se} for age, n, se in rows], place)
        into.put("initial.numbers_first", date, date_place)
