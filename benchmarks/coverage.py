"""How often the 95% intervals hold the truth, over seeded simulations.

uv run python -m benchmarks.coverage [TRIALS]
"""

import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from tests.support.trials import Trials

CASES = {"exact calibration": None, "water, exact survey": 0.0, "water, 0.3 mm survey": 0.3}
QUANTITIES = ("height", "x slope", "y slope", "intercept")

if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    trials = Trials(step_mm=10.0)
    for name, survey_mm in CASES.items():
        held = np.array([trials.run(seed, survey_mm) for seed in range(count)])
        held = held[np.isfinite(held[:, 0])]
        shares = zip(
            QUANTITIES, held.mean(axis=0), held.std(axis=0) / len(held) ** 0.5, strict=True
        )
        text = ", ".join(f"{quantity} {mean:.1%} ± {sd:.1%}" for quantity, mean, sd in shares)
        print(f"{name}: {text}; {count - len(held)} called stale", flush=True)
