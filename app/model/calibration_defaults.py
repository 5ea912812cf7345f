"""What a calibration assumes unless told. Free of NumPy, so that `--help` can show it."""

BOARD_CORNERS = (15, 9)
"""Inner corners of the chessboard on the supports, along the lab's y and x."""
BOARD_SQUARE_MM = 70.0
SURVEY_MM = 0.3
"""The standard uncertainty of ENEA's total station."""
