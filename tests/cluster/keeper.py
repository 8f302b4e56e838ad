"""`python keeper.py FOLDER` runs the daemons of the Slurm in FOLDER until its standard input closes.

It then ends all that descends from it, and removes the folder. The pipe closes however the test ends,
even by SIGKILL.
"""

import ctypes
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

PR_SET_CHILD_SUBREAPER = 36


def start_daemons(folder):
    munge_files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
    socket = folder / "munge.socket"
    munged = subprocess.Popen(
        ["munged", "--foreground", "--origin=127.0.0.1", f"--socket={socket}", *munge_files]
    )
    while not socket.exists() and munged.poll() is None:
        time.sleep(0.05)
    subprocess.Popen(["slurmctld", "-D", "-f", folder / "slurm.conf"])
    subprocess.Popen(["slurmd", "-D", "-N", "node", "-f", folder / "slurm.conf"])


def end_descendants():
    while descendants := psutil.Process().children(recursive=True):
        for process in descendants:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        psutil.wait_procs(descendants, timeout=1)


def keep(folder):
    # Each job's slurmstepd detaches from slurmd. This makes it our child, so nothing is sought by name.
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        start_daemons(folder)
        sys.stdin.read()
    finally:
        end_descendants()
        shutil.rmtree(folder)


if __name__ == "__main__":
    keep(Path(sys.argv[1]))
