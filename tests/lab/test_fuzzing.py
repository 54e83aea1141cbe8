"""schemathesis, on the app's own schema."""

import os
import subprocess
import sys

from support.vpa import QUICK, albacore


def test_schemathesis_finds_no_server_error(lab, tmp_path):
    """Real ids are given for the routes' parameters, so that it gets past the lookups."""
    group = lab.group("Fuzzing")
    user = lab.user("fuzzer", group, "owner")
    dataset = user.dataset(albacore())
    run = user.start(dataset, config=QUICK)
    user.result(run)
    user.start(dataset, config=QUICK, parent_id=run)  # so that the run cannot be deleted
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{lab.url}/openapi.json"]
    command += ["--checks=not_a_server_error", "--seed=1", "--max-examples=10", "--generation-database=none"]
    command += [f"--header=Authorization: {user.http.headers['Authorization']}"]
    # The login has its own test: failures here would throttle the address that every test shares.
    command += ["--exclude-name=POST /api/v1/session"]
    for ids, phases in (({}, "coverage"), ({"run_id": run, "dataset_id": dataset, "group_id": group}, "fuzzing")):
        (tmp_path / "schemathesis.toml").write_text(
            "[parameters]\n" + "".join(f'"path.{key}" = "{value}"\n' for key, value in ids.items())
        )
        found = subprocess.run(
            [*command, f"--phases={phases}"],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=300,
            env=os.environ | {"NO_PROXY": "*"},
        )
        assert found.returncode == 0, found.stdout[-6000:] + found.stderr[-2000:]
