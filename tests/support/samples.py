"""Shapes, scans and files that several tests use."""

import json
import subprocess
import sys
from dataclasses import dataclass, field

import numpy as np

from troughscope.simulate.shape import Defects, Dent

DEFECTS = Defects(sag_mm=0.5, twist_mm=0.2, waviness_mrad=1.0, dents=(Dent(700, 150, 0.6, 100),))
ROUND_ROBIN_FILES = [
    *(
        f"{lab}_{panel}.dat"
        for lab in ("DLR", "ENEA", "FISE", "NREL", "SANDIA")
        for panel in ("inner#60", "outer#93")
    ),
    "ENEA_inner#62.dat",
    "ENEA_outer#99.dat",
]


@dataclass
class AlteredFrames:
    """Another scan's frames, with pictures changed, left out or taken from elsewhere."""

    frames: object
    change: object = field(default=lambda picture, camera, frame: picture)
    keep: object = field(default=lambda camera, frame: True)
    instead: object = field(default=lambda camera, frame: (camera, frame))

    def present(self, camera):
        return [frame for frame in self.frames.present(camera) if self.keep(camera, frame)]

    def name(self, camera, frame):
        return self.frames.name(camera, frame)

    def read(self, camera, frame):
        return self.change(self.frames.read(*self.instead(camera, frame)), camera, frame)


def errors_against(mirror, surface):
    """Rows of height (mm), x slope and y slope (mrad) errors at the measured points."""
    points = surface.select(surface.measured)
    z_mm, slope_x, slope_y = mirror.at(points.x_mm, points.y_mm)
    return np.array(
        [points.z_mm - z_mm, 1e3 * (points.slope_x - slope_x), 1e3 * (points.slope_y - slope_y)]
    )


def rows_of(surface):
    """The first six columns of surface.csv."""
    return np.column_stack(list(vars(surface).values())[:6])


def errors_against_truth_file(rows, truth_path):
    """The same for rows of surface.csv, and the share of the truth's points that they measure."""
    truth = {(x, y): rest for x, y, *rest in np.loadtxt(truth_path, delimiter=",", skiprows=1)}
    pairs = [
        (row[2:5], truth[row[0], row[1]]) for row in rows if row[5] and tuple(row[:2]) in truth
    ]
    ours, true = np.array(pairs).transpose(1, 2, 0)
    errors = np.vstack([ours[0] - true[0], 1e3 * (np.arctan(ours[1:]) - np.arctan(true[1:]))])
    return errors, len(pairs) / len(truth)


def row_rms(errors):
    return np.sqrt(np.mean(errors**2, axis=1))


def troughscope(*arguments, cwd=None):
    command = [sys.executable, "-m", "troughscope", *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, encoding="utf-8", timeout=300, cwd=cwd
    )


def inspect_json(*arguments):
    run = troughscope("inspect", "--json", *arguments)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def assert_refused(run, *words):
    assert (run.returncode, run.stdout) == (2, ""), run.stderr
    assert len(run.stderr.splitlines()) == 1, run.stderr
    for word in words:
        assert word in run.stderr, run.stderr
