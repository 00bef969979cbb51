"""Parsers that a small file can drive to any use of memory or time. Each runs in a process of its own."""

import io
import os
import re
import subprocess
import sys
from pathlib import Path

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
    command = [sys.executable, "-P", isolated_process.__file__, str(memory), str(path), *arguments]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    try:
        done = subprocess.run(
            command, input=source.content, capture_output=True, timeout=_SECONDS, check=False, env=environment
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"The {kind} takes too long to read.", smaller, file=source.name) from None
    if done.returncode == isolated_process.OUT_OF_MEMORY or re.search(
        rb"memory allocation of|Cell limit exceeded", done.stderr
    ):
        message = f"Bytes once unpacked: the {kind} is past the limit of {memory:,} (TRANSECTA_MAX_UNPACKED_BYTES)."
        raise LimitError(message, smaller, file=source.name)
    if done.returncode:
        raise InputError(
            f"The file cannot be read as a {kind}: it is damaged, has a password, or is another kind of document.",
            remedy,
            file=source.name,
        )
    return io.BytesIO(done.stdout)
