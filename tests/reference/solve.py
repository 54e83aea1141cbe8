"""Solve one reference case through the public API, and print the answer as its `expected.json` lays it out.

python tests/reference/solve.py KIND FOLDER
"""

import importlib
import json
import sys
from pathlib import Path

if __name__ == "__main__":
    kind, folder = sys.argv[1], Path(sys.argv[2])
    adapter = importlib.import_module(f"solve_{kind}")
    print(json.dumps(adapter.solve(folder, json.loads((folder / "case.json").read_text()))))
