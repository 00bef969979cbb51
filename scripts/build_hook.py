"""Puts the built manual into every wheel, and into the checkout for an editable installation."""

import runpy
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ManualHook(BuildHookInterface):
    """The hook that pyproject.toml names."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        manual = runpy.run_path(str(Path(self.root, "scripts", "manual.py")))
        self.temporary = tempfile.TemporaryDirectory()
        if version == "editable":
            manual["build"](self.root / manual["SITE"])
        else:
            site = Path(self.temporary.name, "manual")
            manual["build"](site)
            build_data["force_include"][str(site)] = manual["SITE"].relative_to("service").as_posix()

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.temporary.cleanup()
