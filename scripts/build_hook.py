"""Puts the built manual into every wheel, and into the checkout for an editable installation.

An installation must not fail for the manual. Its builder is therefore no requirement of the build, since an installer
stops at a requirement that it cannot get. This hook fetches the builder itself, and goes on if anything fails.
"""

import os
import runpy
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ManualHook(BuildHookInterface):
    """The hook that pyproject.toml names."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        manual = runpy.run_path(str(Path(self.root, "scripts", "manual.py")))
        self.temporary = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        site = self.root / manual["SITE"] if version == "editable" else Path(self.temporary.name, "manual")
        try:
            manual["build"](site, self._python_with_builder())
        except Exception as error:
            self.app.display_warning(f"The manual was not built, so Help will say where its pages are. {error}")
            return
        if version != "editable":
            build_data["force_include"][str(site)] = manual["SITE"].relative_to("service").as_posix()

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.temporary.cleanup()

    def _python_with_builder(self) -> list[str]:
        """The command for this interpreter if it has the builder, or else for a temporary one that does."""
        if find_spec("zensical") and find_spec("mkdocstrings_handlers"):
            return [sys.executable]
        folder = Path(self.temporary.name, "builder")
        subprocess.run([sys.executable, "-E", "-m", "venv", folder], check=True)
        # -E leaves out PYTHONPATH, through which pip puts its own environment for the build first.
        python = [str(folder / ("Scripts" if os.name == "nt" else "bin") / "python"), "-E"]
        options = [
            "--no-input",
            "--no-compile",
            "--no-user",
            "--only-binary=:all:",
            "--retries=1",
            f"--prefix={folder}",
        ]
        wanted = ["--constraint=constraints.txt", *self.metadata.config["project"]["optional-dependencies"]["manual"]]
        subprocess.run([*python, "-m", "pip", "install", *options, *wanted], cwd=self.root, check=True, timeout=600)
        return python
