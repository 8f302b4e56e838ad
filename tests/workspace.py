"""A project in a temporary folder, built through Snakemake or, much faster, by calling the jobs directly."""

import json
import os
import subprocess
import sys
import textwrap
from importlib import invalidate_caches
from itertools import count
from pathlib import Path

import pandas as pd

from seedsweep import load_results
from seedsweep.adapters import imports
from seedsweep.files import read_json, write_text
from seedsweep.freshness.outline import Snapshot
from seedsweep.freshness.stages import Judge, study_stage
from seedsweep.pipeline.jobs import Jobs
from seedsweep.pipeline.outlines import last_outline
from seedsweep.pipeline.stamps import put_in_force
from seedsweep.pipeline.study_checks import StudyChecker
from seedsweep.project import Project

CHECKOUT = Path(__file__).parents[1]
_NOWHERE = os.open(os.devnull, os.O_WRONLY)

# Appends a line to calls.log for each call, and then runs the body that a test gives it.
_MODEL = """\
import os, time
import numpy as np
{imports}

def simulate(params, seed):
    with open({log!r}, "a") as log:
        log.write(f"{{seed}}\\n")
    rng, x = np.random.default_rng(seed), params.get("x")
{body}
"""
_BODY = (
    'return {"y": x + rng.normal(), "walk": rng.normal(size=5).cumsum(), "events": {"size": '
    "rng.random(seed % 3)}}"
)
STUDY = {
    "model": "toy:simulate",
    "factors": {"x": {"levels": [0, 1, 2]}},
    "design": {"method": "grid", "replicates": 4},
}


class Workspace:
    def __init__(self, root, log=None):
        """With the `log` of another workspace, this is a copy of that one, and is left as it is."""
        self.root, self.project, self.log = root, Project(root), log or root / "calls.log"
        if not log:
            self.model()
            self.study()

    def copy(self, name):
        """As `cp -r` would make it: with new file times, in no particular order."""
        subprocess.run(["cp", "-r", self.root, self.root.with_name(name)], check=True)
        return Workspace(self.root.with_name(name), self.log)

    def write(self, name, text):
        write_text(self.root / name, textwrap.dedent(text))
        return self.root / name

    def model(self, body=_BODY, imports=""):
        body = textwrap.indent(textwrap.dedent(body), "    ")
        self.write("toy.py", _MODEL.format(imports=imports, log=str(self.log), body=body))

    def study(self, name="toy", **keys):
        return self.write(f"config/studies/{name}.yaml", json.dumps(STUDY | keys, indent=1))

    def calls(self):
        """How often the model has been called since this was last asked."""
        calls = len(self.log.read_text().splitlines()) if self.log.exists() else 0
        self.log.unlink(missing_ok=True)
        return calls

    def forget_modules(self):
        ours = f"{self.root.parent}{os.sep}"
        for name, file in imports.loaded_modules().items():
            if str(file).startswith(ours):
                del sys.modules[name]
        # A namespace package has no file to be found by.
        sys.modules.pop("parts", None)
        sys.path[:] = [entry for entry in sys.path if Path(entry).parent != self.root.parent]
        imports.module_and_parents.cache_clear()
        invalidate_caches()

    def checked(self, name="toy"):
        self.forget_modules()
        checked = StudyChecker(self.project).check(name, self.project.study_files()[name])
        put_in_force(self.project, last_outline(self.project, name), alone=True, dry_run=False)
        self.forget_modules()
        return checked

    @property
    def jobs(self):
        return Jobs(self.project, _NOWHERE)

    def simulate(self, name="toy", cores=2):
        self.checked(name)
        self.jobs.design(name, cores, 0)
        for turn in count(1):
            self.jobs.pilot(name, turn)
            for start, stop, _ in self.shards(name, turn):
                self.jobs.simulate(name, turn, start, stop)
            if read_json(self.project.paths(name).turn(turn))["last"]:
                break
        self.jobs.aggregate(name)
        self.jobs.publish(name)
        return load_results(name, self.root)

    def shards(self, name="toy", turn=1):
        return read_json(self.project.paths(name).turn(turn))["shards"]

    def report(self, name="toy"):
        self.simulate(name)
        self.jobs.analyse(name)
        self.jobs.report(name)
        return self.project.paths(name).report.read_text()

    def why_stale(self, name="toy", stage="runs"):
        """What a workflow would find, with no check that it would not make."""
        now, outline = Snapshot(self.project), last_outline(self.project, name)
        if not (outline and now.would_check_the_same(outline)):
            self.checked(name)
        outlines = {name: last_outline(self.project, name)}
        return Judge(Snapshot(self.project)).why_stale(study_stage(self.project, outlines, name, stage))

    def update(self, name="toy"):
        """The results, made again only if they are judged to be out of date."""
        return self.simulate(name) if self.why_stale(name) else load_results(name, self.root)

    def runs(self, name="toy"):
        return pd.read_parquet(self.project.paths(name).runs)

    def result_bytes(self, name="toy"):
        folder = self.project.paths(name).results
        return {
            str(file.relative_to(folder)): file.read_bytes()
            for file in [*folder.glob("*.parquet"), *folder.glob("tables/*")]
        }

    def start(self, module, *arguments, variables=(), **options):
        environment = {
            key: value
            for key, value in os.environ.items()
            if not key.startswith(("NUMBA", "PYTHONDONT", "SEEDSWEEP"))
        }
        command = [sys.executable, "-P", "-m", module, *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.root, env=environment | dict(variables), **pipes, **options)

    def _finish(self, process, status):
        output = process.communicate(timeout=600)[0]
        assert process.returncode == status, output
        assert "Traceback" not in output or "replay" in process.args, output
        return output

    def seedsweep(self, *arguments, status=0, **options):
        return self._finish(self.start("seedsweep", *arguments, **options), status)

    @property
    def snakefile(self):
        return (self.root if (self.root / "Snakefile").exists() else CHECKOUT) / "Snakefile"

    def snakemake(self, *arguments, cores=2, status=0):
        process = self.start("snakemake", *arguments, "-s", self.snakefile, "-d", self.root, "--cores", cores)
        return self._finish(process, status)
