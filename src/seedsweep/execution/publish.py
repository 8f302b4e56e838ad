"""Puts staged results in place.

Snakemake deletes a rule's outputs before it runs. Aggregating into a staging folder, and then only
linking, means that a full disk or a failed study leaves the earlier results whole.
"""

from ..files import read_json
from ..freshness.stages import Stage
from ..ownership import SharedFolder
from ..project import Project

# In the staging folder: the facts that the receipt of the runs must hold.
GATHERED_FROM = ".gathered.json"


def publish(project: Project, stage: Stage) -> None:
    paths = stage.paths
    # runs.parquet stands for the whole set, so it comes last.
    made = SharedFolder(paths.results).replace_with(paths.staged, last=paths.runs.name)
    stage.record(project, made, **read_json(paths.staged / GATHERED_FROM))
