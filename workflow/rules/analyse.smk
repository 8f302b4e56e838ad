rule analyse:
    input:
        "results/{study}/runs.parquet",
        "results/{study}/.work/analysis.stamp",
    output:
        directory("results/{study}/analysis"),
    log:
        "logs/{study}/analyse.log",
    params:
        step=build.step,
    resources:
        mem_mb=build.memory_mb,
        runtime=build.runtime,
    shell:
        "{params.step} --log {log:q} analyse {wildcards.study:q}"
