rule aggregate:
    input:
        "results/{study}/.work/design.parquet",
        build.receipts,
        build.referenced_runs,
    output:
        temp(directory("results/{study}/.work/staged")),
    log:
        "logs/{study}/aggregate.log",
    params:
        step=build.step,
    resources:
        mem_mb=2000,
        runtime=build.runtime,
    shell:
        "{params.step} --log {log:q} aggregate {wildcards.study:q}"


# Also puts series.parquet and tables/ in place, if the model has any.
rule publish:
    input:
        "results/{study}/.work/staged",
        # Snakemake may overlook a change that lies behind a temporary file.
        "results/{study}/.work/runs.stamp",
        build.referenced_runs,
    output:
        "results/{study}/runs.parquet",
    log:
        "logs/{study}/publish.log",
    params:
        step=build.step,
    priority: 2
    localrule: True
    shell:
        "{params.step} --log {log:q} publish {wildcards.study:q}"
