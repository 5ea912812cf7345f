"""What all Matplotlib pictures share. Their background is clear, so they suit paper and app."""

import io
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PAPER_INK, SCREEN_INK = "#39424e", "#c3ccd9"


def new_axes(
    left: float = 0.14, width: float = 0.67, size_in: tuple[float, float] = (4.7, 3.9)
) -> "Axes":
    from matplotlib.figure import Figure  # here, or the app would start later

    below, above = 0.4875 / size_in[1], 0.0975 / size_in[1]
    return Figure(figsize=size_in, dpi=170).add_axes((left, below, width, 1 - below - above))


def plot_png(axes: "Axes", ink: str) -> bytes:
    for part in (axes, *axes.child_axes):
        part.tick_params(labelsize=8, colors=ink, length=2.5, width=0.6)
        for label in (part.xaxis.label, part.yaxis.label):
            label.set(size=9, color=ink)
        for spine in part.spines.values():
            spine.set(color=ink, linewidth=0.6)
    picture, figure = io.BytesIO(), axes.get_figure(root=True)
    assert figure
    figure.savefig(
        picture,
        format="png",
        transparent=True,
        metadata={"Software": None},
        pil_kwargs={"compress_level": 3},
    )
    return picture.getvalue()
