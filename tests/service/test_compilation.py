"""The numerical code is compiled before the first job, wherever the package is installed."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from tests.support.service import ROOT, environment
from transecta_workers import lifeline

UNCOMPILED = """
import importlib, json, pkgutil, types
from numba.core.dispatcher import Dispatcher
import transecta
from transecta.compiled import fingerprint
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
uncached = {one for one in kernels if not one.py_func.__qualname__.endswith(fingerprint())}
print(json.dumps([len(kernels), sorted(f"{one.__module__}.{one.__name__}" for one in kernels - {*covered} | uncached)]))
"""


def test_every_kernel_is_compiled_ahead_and_only_once():
    done = subprocess.run([sys.executable, "-c", UNCOMPILED], env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    count, missed = json.loads(done.stdout.splitlines()[-1])
    assert count > 30
    assert missed == [], "make these with @kernel(), and call them from transecta_workers/compilation.py"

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


def test_a_kernel_is_compiled_again_when_one_that_it_calls_changes(tmp_path):
    (library := tmp_path / "transecta").mkdir()
    (library / "__init__.py").touch()
    for name in ("compiled.py", "version.py"):
        shutil.copy(ROOT / "transecta" / name, library)
    start = "from transecta.compiled import kernel\n@kernel()\n"
    (library / "caller.py").write_text(f"from transecta.callee import inner\n{start}def outer(): return inner()")
    script = "from transecta.caller import outer; print(outer())"

    def result(value):
        (library / "callee.py").write_text(f"{start}def inner(): return {value}")
        command, cached_here = [sys.executable, "-B", "-c", script], environment() | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output(command, cwd=tmp_path, env=cached_here, text=True).strip()

    assert result(1) == "1" and list(tmp_path.rglob("caller.outer*.nbi"))
    assert result(2) == "2"
