rule aggregate:
    input:
        build.files("runs", "design"),
        build.last_turn(checkpoints),
        build.referenced_runs,
    output:
        temp(directory("results/{study}/.work/staged")),
    log:
        "logs/{study}/aggregate.log",
    wildcard_constraints:
        study=build.study_pattern,
    resources:
        mem_mb=2000,
        runtime=build.resources.runtime,
    shell:
        seedsweep_job("aggregate {wildcards.study:q}")


# Also puts series.parquet and tables/ in place, if the model has any.
rule publish:
    input:
        # Snakemake may overlook a change that lies behind a temporary file, so the stamp is here too.
        build.files("runs", "staged", "stamp"),
        build.referenced_runs,
    output:
        "results/{study}/runs.parquet",
    log:
        "logs/{study}/publish.log",
    wildcard_constraints:
        study=build.study_pattern,
    priority: 2
    localrule: True
    shell:
        seedsweep_job("publish {wildcards.study:q}")
