# These rules share a Snakefile with the user's own, so they set no handler and no global constraint.
from seedsweep.pipeline import Build

build = Build.for_workflow(workflow)
# Snakemake looks this up when a job starts, by which time `build` may be the user's own variable.
seedsweep_job = build.job_command
