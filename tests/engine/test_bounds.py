"""numba reads out of bounds silently, so the tests marked `kernels` are run again with bounds checking on."""

import os
import subprocess
import sys

from support.cases import ROOT


def test_no_kernel_reads_out_of_bounds():
    command = [sys.executable, "-m", "pytest", "-q", "-m", "kernels", "-n", "0", "-p", "no:cacheprovider"]
    checked = subprocess.run(
        command, cwd=ROOT, env=os.environ | {"NUMBA_BOUNDSCHECK": "1"}, capture_output=True, text=True
    )
    assert checked.returncode == 0, checked.stdout[-4000:]
