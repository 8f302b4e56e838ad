from seedsweep.pipeline import Build
from seedsweep.project import NAME_PATTERN

build = Build.for_workflow(workflow)


wildcard_constraints:
    study=rf"(?!index\.html){NAME_PATTERN}",
    paper=NAME_PATTERN,
    start=r"\d+",
    stop=r"\d+",


onstart:
    build.on_start()


onerror:
    build.on_error()
