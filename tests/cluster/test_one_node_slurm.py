"""The test's own Slurm stays on this machine, and leaves nothing behind."""

import time

import pytest

from tests.cluster.one_node_slurm import DAEMONS, listening, one_node_slurm

pytestmark = pytest.mark.slurm


def test_it_listens_on_loopback_and_is_gone_after_a_failure_in_mid_job():
    with pytest.raises(ZeroDivisionError), one_node_slurm() as slurm:
        started = slurm.folder / "started"
        job = f"env -u SLURM_CONF srun sh -c 'touch {started}; sleep 600'"
        slurm.ask("sbatch", "--chdir", slurm.folder, "--mem", "10", "--wrap", job)
        deadline = time.monotonic() + 60
        while not started.exists():
            assert time.monotonic() < deadline, slurm.jobs()
            time.sleep(0.1)
        processes = slurm.processes()
        assert {*DAEMONS, "slurmstepd", "srun", "sh"} <= {each.name() for each in processes}
        assert {address.ip for address in listening(processes)} == {"127.0.0.1"}
        raise ZeroDivisionError
    assert not [each for each in processes if each.is_running()]
    assert not slurm.folder.exists()


def test_a_missing_slurm_is_a_failure_and_not_a_skip(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(pytest.fail.Exception, match=r"Not installed: .*sbatch"), one_node_slurm():
        pass
