"""A real Slurm of one node, on 127.0.0.1, that shares no file, port or key with any other."""

import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

DAEMONS = ("munged", "slurmctld", "slurmd")
CLIENTS = ("sacct", "sacctmgr", "sbatch", "scancel", "scontrol", "sinfo", "squeue", "srun", "sshare")
_SETTINGS_OF_OTHER_CLUSTERS = (
    "SLURM",
    "SACCT",
    "SBATCH",
    "SCANCEL",
    "SCONTROL",
    "SINFO",
    "SQUEUE",
    "SRUN",
    "SNAKEMAKE",
)

# The node claims a fixed size, so that the same jobs fit on any machine.
_CONFIGURATION = """\
ClusterName=seedsweep
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000
PartitionName=DEFAULT Nodes=node RootOnly=YES State=UP
PartitionName=fallback Default=YES
PartitionName=usual
PartitionName=special
"""


class Slurm:
    def __init__(self, folder):
        self.folder = folder
        self.keeper = None
        self.environment = {
            key: value for key, value in os.environ.items() if not key.startswith(_SETTINGS_OF_OTHER_CLUSTERS)
        }
        self.environment["PATH"] = f"{folder / 'bin'}:{os.environ['PATH']}:/usr/sbin"
        self.environment["SLURM_CONF"] = str(folder / "slurm.conf")
        self.environment["XDG_CACHE_HOME"] = str(folder / "cache")

    def ask(self, *command):
        answer = subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=60)
        assert answer.returncode == 0, answer.stderr
        return answer.stdout

    def jobs(self):
        """What `scontrol` knows of every job so far, by its id."""
        lines = self.ask("scontrol", "--oneliner", "show", "jobs").splitlines()
        jobs = [dict(re.findall(r"(\S+?)=(\S*)", line)) for line in lines if line.startswith("JobId=")]
        return {job["JobId"]: job for job in jobs}

    def processes(self):
        return psutil.Process(self.keeper.pid).children(recursive=True)


@contextmanager
def one_node_slurm():
    # Not under pytest's own folder: a socket's path must be short, and munged wants it reachable by all.
    slurm = Slurm(Path(tempfile.mkdtemp(prefix="seedsweep-slurm-", dir="/tmp")))
    try:
        _require_slurm(slurm.environment["PATH"])
        _write_files(slurm)
        with (slurm.folder / "daemons.log").open("w+") as log:
            slurm.keeper = subprocess.Popen(
                [*_on_loopback(), sys.executable, Path(__file__).with_name("keeper.py"), slurm.folder],
                env=slurm.environment,
                cwd=slurm.folder,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
            if not _comes_up(slurm):
                log.seek(0)
                pytest.fail(f"Slurm did not start:\n{log.read()}", pytrace=False)
        yield slurm
    finally:
        if slurm.keeper:
            slurm.keeper.communicate(timeout=60)
        shutil.rmtree(slurm.folder, ignore_errors=True)


def _require_slurm(path):
    if missing := [name for name in (*DAEMONS, *CLIENTS) if not shutil.which(name, path=path)]:
        pytest.fail(
            f"Not installed: {', '.join(missing)}. Install Debian's slurmctld, slurmd, slurm-client and munge.",
            pytrace=False,
        )
    if os.geteuid() != 0:
        pytest.fail("The test's Slurm runs as root. Run the test as root.", pytrace=False)


def _write_files(slurm):
    folder = slurm.folder
    folder.chmod(0o711)
    for name in ("bin", "state", "spool"):
        (folder / name).mkdir()
    (folder / "munge.key").touch(mode=0o600)
    (folder / "munge.key").write_bytes(os.urandom(128))
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        ports = {"controller_port": one.getsockname()[1], "node_port": other.getsockname()[1]}
    (folder / "slurm.conf").write_text(_CONFIGURATION.format(folder=folder, **ports))
    # Snakemake drops SLURM_CONF before the srun in a job, which would then read /etc/slurm or search DNS.
    for name in CLIENTS:
        real, wrapper = shutil.which(name, path=slurm.environment["PATH"]), folder / "bin" / name
        wrapper.write_text(f'#!/bin/sh\nSLURM_CONF={folder}/slurm.conf exec {shlex.quote(real)} "$@"\n')
        wrapper.chmod(0o755)


def _on_loopback():
    """Slurm listens at the address of the host's name. If that is not 127.0.0.1, it gets a name of its own."""
    hosts = [line.partition("#")[0].split() for line in Path("/etc/hosts").read_text().splitlines()]
    if {entry[0] for entry in hosts if socket.gethostname() in entry[1:] and ":" not in entry[0]} == {
        "127.0.0.1"
    }:
        return []
    return ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec "$@"', "sh"]


def _comes_up(slurm):
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline and slurm.keeper.poll() is None:
        daemons = psutil.Process(slurm.keeper.pid).children()
        if any(each.status() == psutil.STATUS_ZOMBIE for each in daemons):
            break
        # Only once both ports are ours, lest a client talk to whatever took one of them first.
        if len(listening(daemons)) == 2 and slurm.ask("sinfo", "-h", "-o", "%t").split() == ["idle"]:
            return True
        time.sleep(0.2)
    return False


def listening(processes):
    """The addresses at which these processes accept connections."""
    ids = {process.pid for process in processes}
    sockets = psutil.net_connections("tcp")
    return {each.laddr for each in sockets if each.pid in ids and each.status == psutil.CONN_LISTEN}
