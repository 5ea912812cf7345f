"""How soon after a scan's last frame its result is out, on a rail that takes 0.25 s a step.

The baseline is a rig that only records: `inspect` on the same folder, after the scan.

uv run python -m benchmarks.rig_speed
"""

import subprocess
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path

import numpy as np

from tests.support.rigs import logged
from tests.support.samples import inspect_json
from troughscope.formats.toml_file import write_toml

STEP_S, MOVING_S, TARGET_S = 0.25, 0.15, 3.0
LAB = {"method": "lab", "scan": {"step_mm": 10}}
FIELD = {"method": "field", "scan": {"step_mm": 40, "vertex_mm": 3500}}


def rig_file(folder, rig):
    rail = {
        "limits_mm": [0, 7000],
        "speed_mm_per_s": rig["scan"]["step_mm"] / MOVING_S,
        "settling_s": STEP_S - MOVING_S,
    }
    cameras = {"producer": "none", "serials": ["1", "2"] if rig is LAB else ["1"], "timeout_s": 10}
    write_toml(folder / "rig.toml", rig | {"rail": rail, "cameras": cameras})
    return folder / "rig.toml"


def is_met(name, rig, program, *options):
    with tempfile.TemporaryDirectory() as temporary:
        folder, path = Path(temporary, "scan"), rig_file(Path(temporary), rig)
        command = ["rig", "scan", folder, "--virtual", "--rig", path, "--json", *options]
        done = subprocess.run([sys.executable, "-m", program, *command], capture_output=True)
        ended_s = time.time()
        assert b'"intercept"' in done.stdout, done
        inspect_json(folder)
        baseline_s = time.time() - ended_s
        rows = [row for row in logged(folder) if row["image"].startswith("0/")]
    taken_s = [datetime.fromisoformat(row["time"]).timestamp() for row in rows]
    ready_s = ended_s - taken_s[-1]
    print(
        f"{name}: {len(rows)} positions, {np.median(np.diff(taken_s)):.2f} s each; the command "
        f"ends {ready_s:.1f} s after the last frame, {ready_s / baseline_s:.2f} of the "
        f"{baseline_s:.1f} s of inspect"
    )
    return ready_s <= TARGET_S


if __name__ == "__main__":
    met = [
        is_met("lab", LAB, "troughscope"),
        is_met("lab, noisy", LAB, "benchmarks.noisy_cameras"),
        is_met("half a module", FIELD, "troughscope"),
        is_met("half a module, noisy", FIELD, "benchmarks.noisy_cameras"),
        is_met("a module, noisy", FIELD, "benchmarks.noisy_cameras", "--module", "ls3"),
    ]
    sys.exit(None if all(met) else "A target was missed.")
