"""Parsers that a small file can drive to any use of memory or time. Each runs in a process of its own."""

import io
import os
import re
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import psutil

from transecta import limits
from transecta.errors import InputError, LimitError
from transecta.readers.formats import isolated_process
from transecta.readers.source import Source

_SECONDS = 300


def run_parser(script: str, source: Source, *arguments: str, kind: str, smaller: str, remedy: str) -> io.BytesIO:
    """What a script beside this module writes for the file. The scripts import nothing of ours, so they start fast.

    `kind` names the format. `smaller` is the remedy for a file that is too large, and `remedy` for a damaged one.
    """
    memory, path = limits.limit("unpacked_bytes"), Path(__file__).with_name(script)
    command = [sys.executable, "-P", isolated_process.__file__, str(memory), str(_SECONDS + 10), str(path), *arguments]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    pipe, allowed = subprocess.PIPE, memory + len(source.content) + 2 * isolated_process.SPARE_BYTES
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment) as parser:
        ended, too_large = threading.Event(), threading.Event()
        threading.Thread(target=_watch_memory, args=(parser.pid, allowed, ended, too_large), daemon=True).start()
        try:
            output, errors = parser.communicate(source.content, _SECONDS)
        except subprocess.TimeoutExpired:
            raise InputError(
                f"The {kind} takes too long to read.", smaller, file=source.name, code="past-limit"
            ) from None
        finally:
            ended.set()
            parser.kill()
    refused = re.search(rb"memory allocation of|Cell limit exceeded", errors)
    if too_large.is_set() or parser.returncode == isolated_process.OUT_OF_MEMORY or refused:
        message = f"Bytes once unpacked: the {kind} is past the limit of {memory:,} (TRANSECTA_MAX_UNPACKED_BYTES)."
        raise LimitError(message, smaller, file=source.name)
    if parser.returncode:
        raise InputError(
            f"The file cannot be read as a {kind}: it is damaged, has a password, or is another kind of document.",
            remedy,
            file=source.name,
            code="file-unreadable",
        )
    return io.BytesIO(output)


def _watch_memory(pid: int, allowed: int, ended: threading.Event, too_large: threading.Event) -> None:
    """Kill a parser that grows too large. On Windows and macOS it cannot set a ceiling for itself."""
    with suppress(psutil.Error):
        parser = psutil.Process(pid)
        while not ended.wait(0.05):
            family = [parser, *parser.children()]  # On Windows, a virtual environment's Python is a launcher.
            if sum(one.memory_info().rss for one in family) > allowed:
                too_large.set()
                for one in reversed(family):
                    one.kill()
