"""Copied to `sitecustomize.py`, this makes an interpreter lack what Python on Windows lacks.

It shows that no such name is needed. It cannot show how Windows treats files, consoles or processes.
"""

import mimetypes
import os
import select
import signal
import socket
import sys

# These choose their implementation by the real system, and need its names.
import asyncio  # isort: skip
import subprocess  # isort: skip

import billiard.compat
import psutil

_LOADED = (asyncio, subprocess, billiard.compat)
_ABSENT = {
    os: "fork forkpty register_at_fork killpg setsid setpgid getpgid getuid geteuid getgid getegid nice "
    "wait wait3 wait4 mkfifo chown fchown sched_getaffinity getloadavg pread pwrite set_blocking O_NONBLOCK",
    signal: "SIGHUP SIGCHLD SIGQUIT SIGUSR1 SIGUSR2 SIGALRM SIGPIPE SIGKILL alarm pause setitimer pthread_kill "
    "pthread_sigmask",
    select: "epoll poll",
    socket: "SO_REUSEPORT",
}

# Killing a process is `TerminateProcess` on Windows, which these two stand for.
psutil.Process.kill = psutil.Process.terminate = lambda self: self.send_signal(9)
subprocess.Popen.kill = subprocess.Popen.terminate = lambda self: self.send_signal(9)
for module, names in _ABSENT.items():
    for name in names.split():
        delattr(module, name)
for name in ("fcntl", "resource", "pwd", "grp", "termios"):
    sys.modules[name] = None
mimetypes.add_type("text/plain", ".js")  # As in the registry of many Windows computers.
