"""What a still camera makes of the light that reaches it."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..model.arrays import Floats, Image
from ..model.errors import check_range

_BLUR_PX = 0.7
_VIGNETTING = 0.25
_BLACK, _WHITE = 6.0, 225.0
_GAMMA = 1.1


@dataclass(frozen=True)
class Sensor:
    width_px: int
    exposure: float = 1.0
    """From about 1.2 on, the brightest parts are clipped."""
    noise: float = 1.0
    """In grey levels."""
    seed: int = 0

    def __post_init__(self) -> None:
        check_range("Photo's width (px)", self.width_px, (400, 6000))
        check_range("Exposure", self.exposure, (0.02, 20))
        check_range("Noise (grey levels)", self.noise, (0, 50))

    def photo(self, light: Floats, number: int) -> Image:
        """`light` is 0 to 1. Each `number` has noise of its own."""
        down, right = (np.linspace(-1, 1, side, dtype=np.float32) ** 2 for side in light.shape)
        falling = 1 - _VIGNETTING * (down[:, None] + right) / 2
        blurred = cv2.GaussianBlur(light.astype(np.float32), (0, 0), _BLUR_PX).clip(0) ** _GAMMA
        noise = np.random.default_rng([self.seed, number]).standard_normal(light.shape, np.float32)
        levels = _BLACK + (_WHITE - _BLACK) * self.exposure * falling * blurred + self.noise * noise
        return np.asarray(np.round(levels).clip(0, 255), np.uint8)
