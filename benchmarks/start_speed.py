"""`troughscope --help`, beside the help of an empty Typer program.

uv run python -m benchmarks.start_speed
"""

import statistics
import subprocess
import sys
import time

TARGET_S = 0.5


def seconds(*arguments):
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments, "--help"], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started


if __name__ == "__main__":
    empty = "import typer; typer.run(lambda: None)"
    runs = [(seconds("-m", "troughscope"), seconds("-c", empty)) for _ in range(15)]
    ours_s, baseline_s = map(statistics.median, zip(*runs, strict=True))
    print(f"--help {ours_s:.2f} s, baseline {baseline_s:.2f} s, ratio {ours_s / baseline_s:.2f}")
    sys.exit(None if ours_s < TARGET_S else "The target was missed.")
