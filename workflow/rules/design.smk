rule design:
    input:
        "results/{study}/.work/runs.stamp",
    output:
        "results/{study}/.work/design.parquet",
    log:
        "logs/{study}/design.log",
    params:
        step=build.step,
    priority: 2
    localrule: True
    shell:
        "{params.step} --log {log:q} design {wildcards.study:q}"
