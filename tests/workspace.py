"""A project in a temporary folder, built through Snakemake or, much faster, by calling the steps directly."""

import json
import os
import subprocess
import sys
import textwrap
from importlib import invalidate_caches
from pathlib import Path

import pandas as pd

from seedsweep import load_results
from seedsweep.adapters import sources
from seedsweep.execution.aggregate import aggregate
from seedsweep.execution.design_file import write_design
from seedsweep.execution.publish import publish
from seedsweep.execution.shard import run_pilot, run_shard
from seedsweep.files import write_text
from seedsweep.pipeline.planner import Planner
from seedsweep.pipeline.products import write_analyses, write_report
from seedsweep.pipeline.stamps import pilot_receipt, receipt, stamp_study
from seedsweep.project import Project

CHECKOUT = Path(__file__).parents[1]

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
    def __init__(self, root):
        self.root, self.project = root, Project(root)
        self.model()
        self.study()

    def write(self, name, text):
        write_text(self.root / name, textwrap.dedent(text))
        return self.root / name

    def model(self, body=_BODY, imports=""):
        body = textwrap.indent(textwrap.dedent(body), "    ")
        self.write("toy.py", _MODEL.format(imports=imports, log=str(self.root / "calls.log"), body=body))

    def study(self, name="toy", **keys):
        return self.write(f"config/studies/{name}.yaml", json.dumps(STUDY | keys, indent=1))

    def calls(self):
        """How often the model has been called since this was last asked."""
        log = self.root / "calls.log"
        count = len(log.read_text().splitlines()) if log.exists() else 0
        log.unlink(missing_ok=True)
        return count

    def forget_modules(self):
        for name, file in sources.loaded_user_modules().items():
            if file.is_relative_to(self.root.parent):
                del sys.modules[name]
        # A namespace package has no file to be found by.
        sys.modules.pop("parts", None)
        sources.module_and_parents.cache_clear()
        invalidate_caches()

    def plan(self, name="toy"):
        self.forget_modules()
        plan = Planner(self.project).plan(name, self.project.study_files()[name])
        write_text(self.project.paths(name).plan, plan.as_json())
        self.forget_modules()
        return plan

    def simulate(self, name="toy"):
        plan, paths = self.plan(name), self.project.paths(name)
        stamp_study(self.project, plan)
        write_design(self.project, plan)
        run_pilot(self.project, plan, pilot_receipt(paths, plan), print)
        for shard in plan.shards:
            run_shard(self.project, plan, shard, receipt(paths, shard), print)
        aggregate(self.project, plan)
        publish(paths)
        return load_results(name, self.root)

    def report(self, name="toy"):
        self.simulate(name)
        write_analyses(self.project, self.plan(name))
        write_report(self.project, self.plan(name))
        return self.project.paths(name).report.read_text()

    def runs(self, name="toy"):
        return pd.read_parquet(self.project.paths(name).runs)

    def result_bytes(self, name="toy"):
        folder = self.project.paths(name).results
        return {
            str(file.relative_to(folder)): file.read_bytes()
            for file in [*folder.glob("*.parquet"), *folder.glob("tables/*")]
        }

    def start(self, module, *arguments, **options):
        environment = {
            key: value for key, value in os.environ.items() if not key.startswith(("NUMBA", "PYTHONDONT"))
        }
        command = [sys.executable, "-P", "-m", module, *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.root, env=environment, **pipes, **options)

    def _finish(self, process, status):
        output = process.communicate(timeout=600)[0]
        assert process.returncode == status, output
        assert "Traceback" not in output or "replay" in process.args, output
        return output

    def seedsweep(self, *arguments, status=0, **options):
        return self._finish(self.start("seedsweep", *arguments, **options), status)

    def snakemake(self, *arguments, cores=2, status=0):
        process = self.start(
            "snakemake", *arguments, "-s", CHECKOUT / "Snakefile", "-d", self.root, "--cores", cores
        )
        return self._finish(process, status)
