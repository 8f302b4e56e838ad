"""Small files that tell Snakemake which stages to run again.

A stamp's first line is a hash of all that its stage reads, so that editing a title reruns the report
alone. Its second line changes when the stage's files are found damaged. Snakemake's own record of a
rule's params would be lost with its .snakemake folder, and then stale results would pass for current.
"""

from pathlib import Path
from typing import Any

from .. import __version__
from ..execution.plan import Plan, engine_hash
from ..files import digest, read_manifest, unique_name, write_text
from ..project import Project, StudyPaths


def stamped(path: Path) -> str | None:
    return path.read_text(errors="replace").partition("\n")[0] if path.is_file() else None


def _stamp(paths: StudyPaths, stage: str, content: Any, *, damaged: bool = False) -> None:
    manifest = paths.manifest(stage)
    damaged = damaged or (manifest.exists() and read_manifest(manifest) is None)
    if damaged or stamped(paths.stamp(stage)) != digest(content):
        write_text(paths.stamp(stage), f"{digest(content)}\n{unique_name()}\n")


def receipt(paths: StudyPaths, shard: tuple[int, int]) -> Path:
    return paths.work / "shards" / f"{shard[0]}-{shard[1]}.json"


def pilot_receipt(paths: StudyPaths, plan: Plan) -> Path:
    return paths.work / f"pilot-{plan.pilot[1]}.json"


def _is_cut_short(parquet: Path) -> bool:
    with parquet.open("rb") as file:
        file.seek(max(0, parquet.stat().st_size - 4))
        return file.read() != b"PAR1"


def stamp_study(project: Project, plan: Plan) -> None:
    paths, study = project.paths(plan.name), plan.study
    receipts = [pilot_receipt(paths, plan), *(receipt(paths, shard) for shard in plan.shards)]
    damaged = any(each.exists() and read_manifest(each) is None for each in receipts)
    damaged |= paths.design.exists() and _is_cut_short(paths.design)
    _stamp(paths, "runs", [plan.fingerprint, __version__], damaged=damaged)
    _stamp(paths, "analysis", [study.analyses, engine_hash("analyses")])
    _stamp(paths, "report", [study.title, study.description, study.labels, engine_hash("reporting")])


def stamp_paper(project: Project, name: str, content: Any) -> None:
    _stamp(project.paper_paths(name), "report", [content, engine_hash("papers", "reporting")])


def has_current_runs(project: Project, name: str) -> bool:
    paths = project.paths(name)
    manifest = read_manifest(paths.manifest("runs"))
    return manifest is not None and manifest["stamp"].partition("\n")[0] == stamped(paths.stamp("runs"))
