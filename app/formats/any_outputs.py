"""The JSON and the files of any result, behind one face."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ..model.field import ModuleResult
from ..model.result import Result
from ..model.site import Inspected
from ..optics.figures import figures
from ..optics.maps import PanelMaps
from ..optics.module_analysis import ModuleAnalysis
from ..optics.verdict import verdict
from .module_json import module_json
from .module_outputs import MODULE_OUTPUT_NAMES, write_module_output
from .outputs import output_names, write_output
from .site_outputs import SiteOutputs
from .summary_json import summary_json


@dataclass(frozen=True)
class Outputs:
    json: Callable[[], dict[str, Any]]
    names: tuple[str, ...]
    write: Callable[[str, Path], None]


def outputs_of(result: Inspected) -> Outputs:
    if isinstance(result, Result):
        maps = PanelMaps(result.surface, result.panel)
        return Outputs(
            lambda: summary_json(result, figures(result, maps), verdict(result)),
            output_names(result),
            lambda name, path: write_output(name, result, maps, path),
        )
    if isinstance(result, ModuleResult):
        analysis = ModuleAnalysis(result)
        write = partial(write_module_output, analysis)
        return Outputs(partial(module_json, analysis), MODULE_OUTPUT_NAMES, write)
    site = SiteOutputs(result)
    return Outputs(lambda: site.json, site.names, site.write)
