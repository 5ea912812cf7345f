"""A picture's size from its first bytes, so that one too large is never decoded."""

import re
import struct

_JPEG_FRAME_MARKS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_PGM = re.compile(rb"P[1-6](?:\s|#[^\n]*\n)++(\d{1,12})(?:\s|#[^\n]*\n)++(\d{1,12})\s")
_TIFF_SIDES = (256, 257)
_TIFF_TYPES = {3: "H", 4: "I"}


def stated_pixels(content: memoryview) -> int | None:
    """None unless it starts as a PNG, BMP, JPEG, TIFF or PGM does."""
    start = bytes(content[:1024])
    try:
        if start.startswith(b"\x89PNG"):
            width, height = struct.unpack_from(">II", start, 16)
        elif start.startswith(b"BM"):
            width, height = struct.unpack_from("<HH" if start[14] == 12 else "<ii", start, 18)
        elif start.startswith(b"\xff\xd8"):
            width, height = _of_jpeg(content)
        elif start.startswith((b"II*\0", b"MM\0*")):
            width, height = _of_tiff(content, "<" if start.startswith(b"II") else ">")
        elif match := _PGM.match(start):
            width, height = map(int, match.groups())
        else:
            return None
    except (struct.error, IndexError, KeyError):
        return None
    return abs(int(width * height))


def _of_jpeg(content: memoryview) -> tuple[int, int]:
    at = 2
    while content[at] != 0xFF or content[at + 1] not in _JPEG_FRAME_MARKS:
        is_filling = content[at] != 0xFF or content[at + 1] == 0xFF
        at += 1 if is_filling else 2 + struct.unpack_from(">H", content, at + 2)[0]
    height, width = struct.unpack_from(">HH", content, at + 5)
    return width, height


def _of_tiff(content: memoryview, order: str) -> tuple[int, int]:
    (start,) = struct.unpack_from(f"{order}I", content, 4)
    (entries,) = struct.unpack_from(f"{order}H", content, start)
    sides = {}
    for at in range(start + 2, start + 2 + 12 * entries, 12):
        tag, kind = struct.unpack_from(f"{order}HH", content, at)
        if tag in _TIFF_SIDES:
            (sides[tag],) = struct.unpack_from(order + _TIFF_TYPES[kind], content, at + 8)
    return sides[_TIFF_SIDES[0]], sides[_TIFF_SIDES[1]]
