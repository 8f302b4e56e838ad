"""Writing a study's points, and reading them in later jobs."""

from ..errors import InputError
from ..parquet import read_provenance, write_table
from ..project import Project
from ..study.designs.points import Points, tabulate
from .plan import Plan


def write_design(project: Project, plan: Plan) -> None:
    table, levels = tabulate(plan.study, project.root)
    facts = plan.provenance | {"levels": levels, "fingerprint": plan.fingerprint}
    write_table(project.paths(plan.name).design, table, facts)


def read_design(project: Project, plan: Plan) -> Points:
    path = project.paths(plan.name).design
    provenance = read_provenance(path)
    if provenance["fingerprint"] != plan.fingerprint:
        raise InputError(f"{plan.file} or its model changed while the workflow ran. Run it again.")
    return Points(plan.study, provenance["levels"], path)


def draw_design(project: Project, plan: Plan) -> Points:
    """The points, for a command that runs outside the workflow."""
    table, levels = tabulate(plan.study, project.root)
    return Points(plan.study, levels, table)
