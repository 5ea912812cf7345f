"""The place and the date that a scan's path tells."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from ...model.plant import PREFIXES, Layout, NameKey, Place, name_key

_DATES = [
    re.compile(rf"(?<!\d){pattern}(?!\d)")
    for pattern in (
        r"(?P<y>20\d\d)(?P<mark>[-_.]?)(?P<m>\d\d)(?P=mark)(?P<d>\d\d)"
        r"([T_ -]\d\d([-:h.]?\d\d){1,2}(?=$|[_ ]))?",
        r"(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>20\d\d)",
        r"^(?P<y>20\d\d)-(?P<m>\d\d)$",
    )
]
_KINDS = "field|optical|drone|rail|thermal|infrared|ir|flux|photogrammetry|result|before|after"
_NO_PLACE = re.compile(rf"(^|[-_ .])({_KINDS})$|^(scan|survey|flight|data|module)s?$", re.I)
_NUMBERED = [
    re.compile(rf"(?<![^\W_])({prefixes})[-_ ]?[0-9]+[a-z]?(?![^\W_]|\.\d)", re.I)
    for prefixes in PREFIXES
]
_THREE_IN_ONE = re.compile("[-_]".join([r"([a-z]{1,2}|[a-z]{0,2}[0-9]{1,4})"] * 3), re.I)
_SEPARATORS = " -_."


def date_in(names: Sequence[str]) -> str | None:
    """The innermost, as ISO. A month stands for its first day."""
    return next(filter(None, (_without_date(name)[1] for name in reversed(names))), None)


class Places:
    def __init__(self, layout: Layout, above: Sequence[str]) -> None:
        """`above` are the last names in the surveyed folder's own path."""
        self._above = above
        self._by_key = {stand.place.key: stand.place for stand in layout.stands}
        self._by_folder: dict[tuple[NameKey, ...], Place] = {
            _keys(stand.folder.replace("\\", "/").split("/")): stand.place
            for stand in layout.stands
            if stand.folder
        }

    def of(self, below: Sequence[str]) -> Place:
        """In the layout's spelling, if it has the module."""
        names, above = _bare(below), _bare(self._above)
        whole = [*above, *names]
        for given in ([*self._above, *below], whole):
            for first in range(len(given) if self._by_folder else 0):
                if place := self._by_folder.get(_keys(given[first:])):
                    return place
        read = _read(names or above[-1:] or list(below[-1:]), above)
        # The layout may single out three names that stand anywhere in the path, or in one name.
        words = re.split(r"[-_ ]+", "_".join(names))
        rivals = [
            Place(*each[at : at + 3])
            for each in (whole, words)
            for at in reversed(range(len(each) - 2))
        ]
        rivals += [read._replace(loop=""), Place("", "", read.module)]
        known = (self._by_key.get(place.key) for place in (read, *rivals))
        return next(filter(None, known), read)


def _read(names: list[str], above: list[str]) -> Place:
    """L3, C2 and M7 are known wherever they stand. Other names are taken by their order."""
    loop, collector, module = (_numbered(pattern, names) for pattern in _NUMBERED)
    if not (loop and collector and module):
        *outer, collector, module = ["", "", *names]
        loop = "/".join(filter(None, outer))
        if not collector and (in_one := _THREE_IN_ONE.fullmatch(module)):
            return Place(*in_one.groups())
        collector = collector or _numbered(_NUMBERED[1], above[-1:])
        loop = loop or _numbered(_NUMBERED[0], above)
        return Place(loop, collector, module)
    # Two fields of one plant may both have a loop 1.
    first = next(at for at, name in enumerate(names) if loop in name)
    return Place("/".join([*names[:first], loop]), collector, module)


def _numbered(pattern: re.Pattern[str], names: list[str]) -> str:
    return next((found[0] for name in reversed(names) if (found := pattern.search(name))), "")


def _bare(names: Sequence[str]) -> list[str]:
    """Without dates, and without the words that only tell one of a module's scans from another."""
    bare = (_NO_PLACE.sub("", _without_date(name)[0]).strip(_SEPARATORS) for name in names)
    return [name for name in bare if name]


def _without_date(name: str) -> tuple[str, str | None]:
    for pattern in _DATES:
        if found := pattern.search(name):
            with suppress(ValueError):
                day = date(int(found["y"]), int(found["m"]), int(found.groupdict().get("d", 1)))
                rest = name[: found.start()].rstrip(_SEPARATORS) + name[found.end() :]
                return rest.strip(_SEPARATORS), day.isoformat()
    return name, None


def _keys(names: Sequence[str]) -> tuple[NameKey, ...]:
    return tuple(name_key(name) for name in names if name)
