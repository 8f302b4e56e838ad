# These rules share a Snakefile with the user's own, so they set no handler and no global constraint.
from seedsweep.pipeline import Build

build = Build.for_workflow(workflow)
SEEDSWEEP = build.job_command
