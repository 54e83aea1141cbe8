"""The catch equation's solver, the tape, and the cache of kernels."""

import math
import subprocess
import sys

import numpy as np
import pytest
import scipy.special
from hypothesis import given, settings
from hypothesis import strategies as st

from otolith.numerics import compilation
from otolith.numerics.tape import new_tape
from otolith.numerics.tracked import digamma
from otolith.population.catch_equation import f_from_survivors
from otolith.vpa.kernels.objective import VpaObjective
from support.vpa import albacore, setup_of


@settings(max_examples=500)
@given(st.floats(-12, 1.3), st.one_of(st.just(0.0), st.floats(0, 5)))
def test_f_is_solved_to_rounding(log10_f, m):
    f = 10**log10_f
    solved, growth = f_from_survivors(f / (f + m) * math.expm1(f + m), m)
    assert (solved, growth) == pytest.approx((f, math.expm1(f + m)), rel=1e-11, abs=0)


@pytest.mark.parametrize("x", [1e-3, 0.7, 9.99, 10.0, 1e4])
def test_digamma(x):
    assert digamma(x) == pytest.approx(scipy.special.digamma(x), rel=1e-12)


def test_a_tape_that_is_too_short_grows_and_gives_the_same_gradient():
    setup = setup_of(albacore())
    usual, short, gradients = VpaObjective(setup.given), VpaObjective(setup.given), np.zeros((2, 6))
    short._tape = new_tape(3)
    assert usual(setup.plan.space.start, gradients[0]) == short(setup.plan.space.start, gradients[1])
    assert gradients[0].tolist() == gradients[1].tolist()


def test_a_change_in_a_callee_in_another_file_gives_a_new_cache(tmp_path):
    package = tmp_path / "otolith"
    package.mkdir()
    sources = {
        "kernel": "from otolith.near import a",
        "near": "from otolith import (\n    far,\n)",
        "far": "x = 1",
        "other": "",
    }
    for name, text in sources.items():
        (package / f"{name}.py").write_text(text)
    before = compilation.source_hash(tmp_path, "otolith.kernel")
    (package / "other.py").write_text("y = 2")
    assert compilation.source_hash(tmp_path, "otolith.kernel") == before
    (package / "far.py").write_text("x = 2")
    assert compilation.source_hash(tmp_path, "otolith.kernel") != before


def test_a_cache_that_cannot_be_written_falls_back_to_a_temporary_one(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("OTOLITH_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    program = "from otolith.numerics.compilation import cache_root; print(cache_root())"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).startswith(
        str(tmp_path / "otolith-kernels-")
    )
