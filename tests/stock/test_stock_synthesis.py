"""Reading Stock Synthesis files, and the ASPM that is made of them."""

import math

import numpy as np
import pytest

from otolith.aspm.kernels.objective import AspmObjective
from otolith.aspm.setup import set_up
from otolith.errors import InputError
from otolith.execution import execute
from otolith.formats.stock.sources import read_stock, stock_controls
from otolith.formats.stock.tables import Role
from otolith.loading import load
from support.stocks import simulate, stock_synthesis

TRUTH = simulate()
FILES = stock_synthesis(TRUTH, "3.30")
CONTROL = b"""0 #_natM_type:_0=1Parm
1 # GrowthModel: 1=vonBert
1 #_Growth_Age_for_L1
999 #_Growth_Age_for_L2
1 #_maturity_option
2 #_First_Mature_Age
0.05 0.4 0.27 0.2 0 0.8 -3 # NatM_p_1_Fem_GP_1
0 45 30 0 0 10 2 # L_at_Amin_Fem_GP_1
40 120 100 0 0 10 4 # L_at_Amax_Fem_GP_1
0 1 0.25 0 0 1 4 # VonBert_K_Fem_GP_1
0 1 1e-5 0 0 1 -3 # Wtlen_1_Fem
0 4 3 0 0 1 -3 # Wtlen_2_Fem
0 99 55 0 0 1 -3 # Mat50%_Fem
-3 3 -0.2 0 0 1 -3 # Mat_slope_Fem
0.05 0.4 0.35 0.2 0 0.8 -3 # NatM_p_1_Mal_GP_1
0.2 1 0.9 0 0 1 4 # SR_BH_steep
0 2 0.45 0 0 1 -4 # SR_sigmaR
"""


def tables_of(files):
    return {(table.role, table.name): table for table in read_stock(files, "data.ss").tables}


def said(assessment):
    return "\n".join(note.text for note in assessment.problem.notes)


@pytest.mark.parametrize(("sexes", "seasons"), [(1, 1), (2, 2)])
@pytest.mark.parametrize("version", ["3.24", "3.30"])
def test_catches_indices_ages_and_weights_are_those_written(version, sexes, seasons):
    tables = tables_of(stock_synthesis(TRUTH, version, sexes, seasons))
    tonnes = (TRUTH.catch * TRUTH.catch_weights).sum(axis=1)
    assert tables[Role.CATCH, "Trawl"].scaled[:, 0] == pytest.approx(0.75 * tonnes)
    assert tables[Role.CATCH, "Line"].scaled[:, 0] == pytest.approx(0.25 * tonnes)
    assert tables[Role.AGE_COMPOSITION, "Trawl"].values == pytest.approx(TRUTH.catch)
    survey = tables[Role.NUMBERS_INDEX, "Survey"]
    assert (survey.years, survey.timing) == (tuple(TRUTH.years), (0.5, 0.5))
    assert survey.cvs == pytest.approx(math.sqrt(math.exp(0.2**2) - 1))
    assert tables[Role.STOCK_WEIGHTS, ""].values[:, 1:] == pytest.approx(TRUTH.weights[:-1])
    assert tables[Role.MATURITY, ""].values[:, 1:] == pytest.approx(TRUTH.maturity[:-1])


def test_a_negative_year_fills_the_weights_until_a_later_row():
    rows = [f"{year} 1 1 1 1 0 " + f"{weight} " * 9 for year, weight in ((-1900, 1), (2000, 2), (-2010, 3))]
    weights = tables_of(FILES | {"wtatage.ss": "\n".join(["8", *rows]).encode()})[Role.STOCK_WEIGHTS, ""]
    assert weights.values[:, 0].tolist() == [1] * 10 + [2] + [1] * 9 + [3] * 10


def test_ages_within_a_length_bin_are_listed_and_left_out():
    row = b"1990 7 1 0 0 1 2 2 50 9e9 0 0 0 0 0 0 0\n"
    files = FILES | {"data.ss": FILES["data.ss"].replace(b"1990 7 1 0 0 1 -1", row + b"1990 7 1 0 0 1 -1")}
    assert tables_of(files)[Role.AGE_COMPOSITION, "Trawl"].values == pytest.approx(TRUTH.catch)
    text = said(load(files))
    for unused in ("the length compositions (1 row)", "1 row of ages within a length bin", "1 row of indices marked"):
        assert unused in text


def test_m_is_assumed_aloud_until_it_is_set():
    assumed, chosen = load(FILES), load(FILES, overrides={"imported": {"natural_mortality": [0.3]}})
    assert (assumed.model.name, assumed.problem.data.biology.natural_mortality.tolist()) == (
        "aspm",
        pytest.approx([0.2] * 9),
    )
    assert "M is set to 0.2" in said(assumed)
    assert chosen.problem.data.biology.natural_mortality.tolist() == [0.3] * 9
    assert "M is set to" not in said(chosen)
    with pytest.raises(InputError, match="expected one value, or 9 for ages 0–8, found 2"):
        load(FILES, overrides={"imported": {"natural_mortality": [0.3, 0.2]}})


def test_a_control_file_gives_m_steepness_and_the_weights_that_are_missing():
    assessment = load({"data.ss": FILES["data.ss"], "control.ss": CONTROL})
    biology, length = assessment.problem.data.biology, 100 - 70 * math.exp(-0.25 * 2)
    assert biology.natural_mortality == pytest.approx(0.27)
    assert biology.weight_start[3] == pytest.approx(1e-5 * length**3 / 1000)
    assert biology.maturity[[1, 3]] == pytest.approx([0, 1 / (1 + math.exp(-0.2 * (length - 55)))])
    assert (assessment.config["steepness"], assessment.config["recruitment"]["sigma"]) == (0.9, 0.45)


def test_only_the_data_file_that_the_run_read_is_a_control_file():
    assert stock_controls(FILES | {"data_echo.ss_new": FILES["data.ss"]}) == ["data.ss"]
    assert stock_controls(FILES | {"b.dat": FILES["data.ss"], "starter.ss": b"#C\nB.dat\nb.ctl\n"}) == ["b.dat"]


def test_the_aspm_follows_the_true_biomass():
    truth = simulate(drift=0)  # the ASPM's biology is the same in every year
    m = {"imported": {"natural_mortality": [0.9, *truth.m[0]]}}
    assessment = load(stock_synthesis(truth, "3.30"), overrides=m)
    result = execute(assessment).result
    ssb = (truth.numbers * truth.weights * truth.maturity).sum(axis=1)
    assert result.convergence.status == "converged"
    assert result.series["ssb"].value[4:30] == pytest.approx(ssb[4:30], rel=0.25)
    plateau = assessment.config["fleets"]["Trawl"]["plateau_age"]
    assert plateau < assessment.config["fleets"]["Trawl"]["plus_age"]
    assert np.ptp(result.f_at_age[-1, plateau:]) == 0
    assert "Line has no ages and no selectivity" in said(assessment)


def test_an_earlier_f_thins_the_first_numbers_and_keeps_the_gradient_exact():
    initial = {"state": "estimated", "fraction": 0.8, "earlier_f": [0, 0.1, 0.3]}
    problem = load(FILES, overrides={"initial": initial, "start_ssb0_t": 3e6}).problem
    setup = set_up(problem.data, problem.config)
    objective, start = AspmObjective(setup.given), setup.space.start
    gradient = np.empty_like(start)
    objective(start, gradient)
    first = objective.run.numbers[0].copy()
    assert first[[2, 3, 7]] / first[[1, 2, 6]] == pytest.approx(np.exp(-0.2 - np.array([0.1, 0.3, 0.3])))
    steps = np.diag(1e-6 * start)
    slopes = [(objective.value(start + step) - objective.value(start - step)) / 2e-6 for step in steps]
    assert gradient * start == pytest.approx(slopes, rel=1e-4, abs=1e-5)


def test_a_vpa_raises_the_age_compositions_to_the_catch_of_both_fleets():
    data = load(FILES, "vpa", {"imported": {"plus_age": 8}}).problem.data
    assert data.zones[0].catch == pytest.approx(1000 * TRUTH.catch)
    at_age_2 = TRUTH.numbers[:30, 1] * np.exp(-0.5 * (TRUTH.f + TRUTH.m)[:30, 1])
    assert data.zones[0].indices[1].values == pytest.approx(at_age_2)


@pytest.mark.parametrize(
    ("version", "old", "new", "message"),
    [
        ("3.30", b"\n999", b"", "expected 999 to end the data"),
        ("3.30", b"\n1990 1 1 ", b"\n1990 1 7 ", "line 16: expected a year, and a fleet from 1 to 3"),
        ("3.30", b"\n1990 1 1 ", b"\n1990 1 ", "line 16: expected 5 values in a row of the catches, found 4"),
        ("3.30", b"\n12.0", b"\n3", "a model whose years are seasons cannot be read"),
        ("3.24", b"Trawl%Line", b"Trawl", "line 10: expected 3 names joined by %, found 2"),
        ("3.24", b"\n1 1 0\n2 1 0\n3 0 0", b"", "An older file must first be converted"),
    ],
)
def test_a_fault_is_named(version, old, new, message):
    files = stock_synthesis(TRUTH, version)
    with pytest.raises(InputError, match=message):
        load(files | {"data.ss": files["data.ss"].replace(old, new, 1)})


def test_without_weights_it_says_where_they_come_from():
    with pytest.raises(InputError, match=r"expected a table of weights at age.*wtatage\.ss"):
        load({"data.ss": FILES["data.ss"]})
