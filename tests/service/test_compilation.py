"""The numerical code is compiled before the first job, wherever the package is installed."""

import json
import subprocess
import sys
from pathlib import Path

from tests.support.service import environment
from transecta_workers import lifeline

UNCOMPILED = """
import importlib, json, pkgutil, types
from numba.core.dispatcher import Dispatcher
import transecta
from transecta_service.cli import app

app(["compile"], standalone_mode=False)
modules = [importlib.import_module(one.name) for one in pkgutil.walk_packages(transecta.__path__, "transecta.")]
kernels = {one for module in modules for one in vars(module).values() if isinstance(one, Dispatcher)}

def names(code):
    return {*code.co_names}.union(*(names(one) for one in code.co_consts if isinstance(one, types.CodeType)))

# What a compiled function calls is compiled into it.
covered = [one for one in kernels if one.signatures]
for caller in covered:
    used = [caller.py_func.__globals__.get(name) for name in names(caller.py_func.__code__)]
    covered += [one for one in used if isinstance(one, Dispatcher) and one not in covered]
uncached = {one for one in kernels if one.stats.cache_path is None}
print(json.dumps([len(kernels), sorted(f"{one.__module__}.{one.__name__}" for one in kernels - {*covered} | uncached)]))
"""


def test_every_kernel_is_compiled_ahead_and_only_once():
    done = subprocess.run([sys.executable, "-c", UNCOMPILED], env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    count, missed = json.loads(done.stdout.splitlines()[-1])
    assert count > 30
    assert missed == [], "give these cache=True, and call them from transecta_workers/compilation.py"

    again = lifeline.start("transecta_workers.compilation", "info", stderr=subprocess.PIPE)
    with again:
        assert again.stderr.read() == b"" and again.wait() == 0


def test_where_nothing_can_be_written_a_private_folder_is_used(tmp_path):
    """Even root cannot make a folder inside a file."""
    (file := tmp_path / "file").touch()
    (tmp_path / "__pycache__").touch()
    (tmp_path / "kernel.py").write_text("import numba\n@numba.njit(cache=True)\ndef one(): return 1")
    script = (
        "import pathlib; from transecta_workers import compiled_cache as cache; cache.LIBRARY = pathlib.Path.cwd()\n"
        "folder = cache.folder(); import kernel; kernel.one(); print(*folder.rglob('*.nbi'))"
    )
    unwritable = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(file / "folder"))
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment() | unwritable, capture_output=True, text=True
    )
    assert "kernel.one" in done.stdout, done.stderr
    assert not Path(done.stdout.strip()).parents[1].exists()
