"""An invented stock, projected forward without any of Otolith's code, as Lowestoft or Stock Synthesis files."""

from types import SimpleNamespace

import numpy as np

FIRST_YEAR, AGES = 1990, np.arange(1, 9)
SELECTIVITY = np.array([0.15, 0.5, 0.9, 1, 1, 1, 1, 1])
WEIGHTS = np.array([0.25, 0.7, 1.4, 2.3, 3.2, 4.1, 4.9, 6.0])
F_BEFORE, M_BEFORE = 0.2, 0.35


def simulate(n_years=30, f_before=F_BEFORE, drift=1.0):
    """Numbers are in thousands and weights in kg. All but the catch runs one year further. The biology drifts."""
    rng, time = np.random.default_rng(3), np.linspace(0, 1, n_years + 1)[:, None]
    change = 0.5 + drift * (time - 0.5)
    m = (np.array([0.7, 0.4, 0.25, 0.2, 0.2, 0.2, 0.2, 0.2]) * (0.8 + 0.5 * change)).round(3)
    maturity = (1 / (1 + np.exp(-2 * (AGES - 3.6 + change)))).round(3)
    weights = (WEIGHTS * (1.1 - 0.2 * change)).round(3)
    f = (0.25 + 0.4 * np.sin(np.pi * time) ** 2) * SELECTIVITY
    numbers = np.zeros_like(f)
    numbers[0] = 1e5 * np.exp(-0.55 * (AGES - 1))
    numbers[:, 0] = 1e5 * np.exp(rng.normal(0, 0.45, len(f)))
    for year in range(n_years):
        alive = numbers[year] * np.exp(-f[year] - m[year])
        numbers[year + 1, 1:] = alive[:-1]
        numbers[year + 1, -1] += alive[-1]
    catch = (numbers * f / (f + m) * (1 - np.exp(-f - m)))[:-1]
    ssb = (numbers * weights * maturity * np.exp(-f_before * f - M_BEFORE * m)).sum(axis=1)
    years, catch_weights = np.arange(FIRST_YEAR, FIRST_YEAR + n_years), (1.15 * weights[:-1]).round(3)
    known = {"m": m, "maturity": maturity, "weights": weights, "f": f, "numbers": numbers, "f_before": f_before}
    return SimpleNamespace(years=years, catch=catch, catch_weights=catch_weights, ssb=ssb, **known)


def rows(table, digits=12):
    return [" ".join("NA" if np.isnan(x) else f"{x:.{digits}g}" for x in row) for row in np.atleast_2d(table)]


def table_file(title, code, values, layout=1, n_years=30, first_year=FIRST_YEAR, digits=12):
    last = first_year + (len(values) if layout in (1, 5) else n_years) - 1
    head = [title, f"1 {code}", f"{first_year} {last}", f"{AGES[0]} {AGES[-1]}", str(layout)]
    return "\n".join([*head, *rows(values, digits), ""]).encode()


def lowestoft(truth, noise=0.0, digits=12):
    """A winter survey that runs a year past the catch, an autumn one whose effort varies, and an egg survey."""
    rng, n, z = np.random.default_rng(8), len(truth.years), truth.f + truth.m
    effort = np.round(80 + 40 * rng.random((n - 8, 1)))

    def observed(values):
        return values * np.exp(rng.normal(0, noise, values.shape))

    winter = observed(0.01 * truth.numbers * np.exp(-0.125 * z))[3:, :5]
    autumn = observed(1e-4 * truth.numbers * np.exp(-0.8 * z))[8:n, :6] * effort
    eggs = np.where(np.arange(n) % 3 == 2, observed(1e-3 * truth.ssb[:n]), -1)[:, None]
    last, tuning = truth.years[-1], ["Simulated groundfish: surveys", "103"]
    tuning += ["Winter survey", f"1993 {last + 1}", "1 1 0 0.25", "1 5", *rows(np.insert(winter, 0, 1, 1), digits)]
    tuning += ["Autumn survey", f"1998 {last}", "1 1 0.75 0.85", "1 6", *rows(np.hstack([effort, autumn]), digits)]
    tuning += ["Egg survey", f"1990 {last}", "1 1 0 0", "-1 -1", *rows(np.insert(eggs, 0, 1, 1), digits), ""]
    tables = {
        "caton.txt": ("total catch (tonnes)", (truth.catch * truth.catch_weights).sum(axis=1)[:, None], 5),
        "canum.txt": ("catch in numbers (thousands)", truth.catch, 1),
        "weca.txt": ("mean weight in the catch (kg)", truth.catch_weights, 1),
        "west.txt": ("mean weight in the stock (kg)", truth.weights, 1),
        "natmor.txt": ("natural mortality", truth.m, 1),
        "matprop.txt": ("proportion mature", truth.maturity, 1),
        "fprop.txt": ("proportion of F before spawning", truth.f_before * np.ones(len(AGES)), 2),
        "mprop.txt": ("proportion of M before spawning", M_BEFORE, 3),
    }
    files = {
        name: table_file(f"Simulated groundfish: {title}", code, values, layout, n, digits=digits)
        for code, (name, (title, values, layout)) in enumerate(tables.items(), 1)
    }
    index = ["Simulated groundfish", "1", *tables, "****", "****", "fleet.txt", ""]
    return files | {"fleet.txt": "\n".join(tuning).encode(), "index.txt": "\n".join(index).encode()}


def stock_synthesis(truth, version, sexes=1, seasons=1):
    """Two fleets that take 3/4 and 1/4 of the catch, shared evenly among the seasons; and a survey at mid-year."""
    new, n, years = version == "3.30", len(truth.years), truth.years.tolist()
    tonnes = (truth.catch * truth.catch_weights).sum(axis=1) / seasons
    present = (truth.numbers * np.exp(-0.5 * (truth.f + truth.m)))[:n]

    def listed(lines):
        return [*lines, "-9999 0 0 0 0 # end"] if new else [f"{len(lines)} #_N", *lines]

    def ages(table, fleet):
        both = np.tile(table / sexes, sexes)
        sex = 3 if sexes == 2 else 0
        return [
            f"{year} {7 if new else 1} {fleet} {sex} 0 1 -1 -1 50 {row}"
            for year, row in zip(years, rows(both), strict=True)
        ]

    data = [
        "#C Simulated groundfish",
        f"{years[0]}#_styr",
        years[-1],
        f"{seasons} #_nseas",
        f"{12 / seasons} " * seasons,
    ]
    by_season = [
        (year, season + 1, each) for year, each in zip(years, tonnes, strict=True) for season in range(seasons)
    ]
    if new:
        data += [2, 1, sexes, 8, 1, 3, "1 -1 1 1 0 Trawl", "1 -1 1 1 0 Line", "3 1 1 2 0 Survey"]
        catches = [
            f"{y} {s} {fleet} {each * share} 0.01"
            for y, s, each in by_season
            for fleet, share in ((1, 0.75), (2, 0.25))
        ]
        data += listed(["-999 1 1 9000 0.01", *catches])
    else:
        data += [
            1,
            2,
            1,
            1,
            "Trawl%Line%Survey",
            f"-1 -1 {0.5 * seasons}",
            "1 1 1",
            "1 1",
            "0.01 0.01",
            sexes,
            8,
            "9000 0",
        ]
        data += listed([f"{each * 0.75} {each * 0.25} {y} {s}" for y, s, each in by_season])
    index = [f"{year} {7 if new else 1} 3 {value} 0.2" for year, value in zip(years, present.sum(axis=1), strict=True)]
    index.append(f"{years[-1]} 1 -3 1 1")
    units = [f"{fleet} {int(fleet < 3)} 0" + " 0" * new for fleet in (1, 2, 3)]
    data += [*units, *listed(index)] if new else [len(index), *units, *index]
    settings, lengths = ["-1 0.001 0 0 0 0 1"] * 3, [f"{years[0]} 1 1 0 0 20 " + "1 " * 2 * sexes]
    data += [0, 0, 1, 1, *settings] if new else [0, 0, 0, 30, 1, -1, 0.001, 0]
    data += [2, "10 20", *listed(lengths), len(AGES), *rows(AGES), 1, "-1 " * 9, "0.001 " * 9]
    samples = [*ages(truth.catch, 1), *ages(present, 3)]
    data += [*settings, 1, *listed(samples)] if new else [len(samples), 1, 0, *samples]
    weights = [8] if new else ["1 #_a_wrong_count", 8]
    spawning = truth.weights * truth.maturity
    for fleet, table in ((0, truth.weights), (-2, spawning), (1, truth.catch_weights), (2, truth.catch_weights)):
        weights += [
            f"{year} 1 {sex + 1} 1 1 {fleet} 0 {row}"
            for year, row in zip(years, rows(table), strict=False)
            for sex in range(sexes)
        ]
    weights += ["-9999 1 1 1 1 0"] * new
    texts = {"data.ss": [*data, 0, 0, 0, 0, 0, 999], "wtatage.ss": weights}
    return {name: "\n".join(map(str, lines)).encode() for name, lines in texts.items()}
