"""One simulated stock, written for the VPA and for the ASPM, with or without a known fault in what they are told."""

import json

import numpy as np

from support.aspm import table

YEARS, AGES = np.arange(1990, 2020), np.arange(1, 8)
M, STEEPNESS, R0, RECRUITMENT_SD = 0.25, 0.8, 1e6, 0.3
INDEX_SD, SURVEY_SD, AGED = 0.15, 0.25, 200
SELECTIVITY = np.array([0.1, 0.4, 0.8, 1, 1, 1, 1])
WEIGHTS, MATURITY = np.array([0.5, 1.5, 3, 4.5, 6, 7.5, 9]) / 1000, np.array([0, 0, 0.5, 1, 1, 1, 1])
EFFORT = np.interp(YEARS, [1990, 2004, 2010, 2019], [0.03, 0.55, 0.55, 0.25])
FAULTS = {
    "none": "No fault",
    "drift": "The CPUE's catchability rises 8% a year for the last 12 years",
    "wrong_m": "M is given as twice the truth",
    "unreported": "Half of the catch of the last 8 years is not reported",
}


def _history(rng):
    """Numbers at the start of each year and the catch, both [year, age]. The stock starts unfished."""
    unfished = np.exp(-M * (AGES - 1)) / np.where(AGES[-1] == AGES, 1 - np.exp(-M), 1)
    f = np.outer(EFFORT * np.exp(rng.normal(0, 0.1, len(YEARS))), SELECTIVITY)
    numbers = [R0 * unfished]
    for year in range(len(YEARS) - 1):
        alive, depletion = numbers[-1] * np.exp(-M - f[year]), numbers[-1] @ (WEIGHTS * MATURITY)
        depletion /= R0 * unfished @ (WEIGHTS * MATURITY)
        recruits = R0 * 4 * STEEPNESS * depletion / (1 - STEEPNESS + (5 * STEEPNESS - 1) * depletion)
        numbers.append(np.array([recruits * np.exp(rng.normal(0, RECRUITMENT_SD)), *alive[:-2], alive[-2:].sum()]))
    return np.array(numbers), numbers * f / (f + M) * (1 - np.exp(-f - M))


def _told(seed, fault):
    """The reported catch, the true numbers, the CPUE and the M that is assumed; and the generator, to go on with."""
    rng = np.random.default_rng(seed)
    numbers, catch = _history(rng)
    cpue = 1e-3 * numbers @ (SELECTIVITY * WEIGHTS) * np.exp(rng.normal(0, INDEX_SD, len(YEARS)))
    cpue *= 1.08 ** (np.maximum(YEARS - 2007, 0) * (fault == "drift"))
    catch[-8:] *= 0.5 if fault == "unreported" else 1
    return catch, numbers, cpue, M * (2 if fault == "wrong_m" else 1), rng


def _row(*cells):
    return " ".join(map(str, cells))


def for_vpa(seed=1, fault="none", surveys=1):
    """A CPUE, and surveys with a series for each age below the plus group."""
    catch, numbers, cpue, m, rng = _told(seed, fault)
    ages = np.tile(AGES[:-1], surveys)
    series = [cpue, *(1e-4 * numbers[:, age - 1] * np.exp(rng.normal(0, SURVEY_SD, len(YEARS))) for age in ages)]
    data = [_row(YEARS[0], YEARS[-1]), _row(1, *[AGES[-1]] * 3), len(series), 0, _row(*MATURITY), "'Simulated' 0 0"]
    data += [*(_row(year, *row) for year, row in zip(YEARS, catch, strict=True)), -1]
    data += [f"1 1 2 1 0 1 {AGES[-1]} 'CPUE'"]
    data += [*(f"{n} 1 1 1 0 {age} {age} 'Survey {n - 1}, age {age}'" for n, age in enumerate(ages, 2)), -1]
    for number, values in enumerate(series, 1):
        cv = np.sqrt(np.expm1((INDEX_SD if number == 1 else SURVEY_SD) ** 2))
        data += [_row(number, year, value, cv) for year, value in zip(YEARS, values, strict=True)]
    for numbered in (SELECTIVITY, WEIGHTS):
        data += [-1, *(_row(1, year, *numbered) for year in YEARS)]
    data += [-1, *(_row(year, *1000 * WEIGHTS) for year in YEARS), -1]
    names = ["'Simulated'", *(f"'sim.{ending}'" for ending in ("dat", "par", "res", "est", "spd")), "'none'"]
    options = [1, 1, "0 1 12*1", -1, 4, 2, 0.3, 0, 0, 0, 0, 0, 0, 0, 1, -1, 0, 0]
    blocks = [(len(AGES) - 1, "0.001 0.3 3 1"), (len(YEARS), "0 1 5 0"), (len(AGES), f"0 {m} 1 0")]
    blocks += [(len(AGES), "0 0 1 0"), (5, "0 0 1 0"), (len(series), "0 1 5 0")]
    texts = {"sim.ctl": names + options, "sim.dat": data, "sim.par": [f"$ {n} {row} 0" for n, row in blocks]}
    return {name: "\n".join(map(str, lines)).encode() for name, lines in texts.items()}


def for_aspm(seed=1, fault="none"):
    """A CPUE, a survey of all ages, and a sample of the ages in each year's catch."""
    catch, numbers, cpue, m, rng = _told(seed, fault)
    survey = 1e-3 * numbers @ WEIGHTS * np.exp(rng.normal(0, INDEX_SD, len(YEARS)))
    settings = {
        "steepness": STEEPNESS,
        "recruitment": {"sigma": RECRUITMENT_SD, "lag_years": 1},
        "fleets": {"fleet": {"selectivity": "estimated", "minus_age": 1, "plus_age": 7}},
        "indices": {
            "CPUE": {"fleet": "fleet", "timing": "start", "sigma": INDEX_SD},
            "Survey": {"timing": "start", "sigma": INDEX_SD, "first_age": 1},
        },
        "catch_at_age": {"likelihood": "multinomial", "weight": AGED},
    }
    aged = [
        (year, "fleet", age, number)
        for year, row in zip(YEARS, catch, strict=True)
        for age, number in zip(AGES, rng.multinomial(AGED, row / row.sum()), strict=True)
    ]
    indices = [
        (year, name, value)
        for name, values in (("CPUE", cpue), ("Survey", survey))
        for year, value in zip(YEARS, values, strict=True)
    ]
    biology = zip(AGES, [m] * len(AGES), WEIGHTS, WEIGHTS, MATURITY, strict=True)
    return {
        "catch.csv": table("year,fleet,catch_t", zip(YEARS, ["fleet"] * len(YEARS), catch @ WEIGHTS, strict=True)),
        "biology.csv": table("age,natural_mortality,weight_start_t,weight_mid_t,maturity", biology),
        "index.csv": table("year,index,value", indices),
        "catch_at_age.csv": table("year,fleet,age,number", aged),
        "parameters.json": json.dumps(settings).encode(),
    }
