"""Solve one reference case through the public API, and print the answer as its `expected.json` lays it out.

python tests/reference/solve.py KIND FOLDER
"""

import importlib.util
import json
import os
import sys
from pathlib import Path

VENV = Path(__file__).resolve().parents[2] / ".venv"

if __name__ == "__main__":
    if not importlib.util.find_spec("otolith") and VENV.is_dir() and Path(sys.prefix) != VENV:
        os.execv(VENV / "bin/python", [VENV / "bin/python", *sys.argv])  # where run.py installed it
    kind, folder = sys.argv[1], Path(sys.argv[2])
    adapter = importlib.import_module(f"solve_{kind}")
    print(json.dumps(adapter.solve(folder, json.loads((folder / "case.json").read_text()))))
