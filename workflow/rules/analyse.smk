# The output lists the tables in results/{study}/analysis, whose names depend on the study.
rule analyse:
    input:
        build.files("runs", "runs"),
        build.files("analysis", "stamp"),
    output:
        "results/{study}/.work/analysis.json",
    log:
        "logs/{study}/analyse.log",
    wildcard_constraints:
        study=build.study_pattern,
    resources:
        mem_mb=build.resources.memory_mb,
        runtime=build.resources.runtime,
    shell:
        seedsweep_job("analyse {wildcards.study:q}")


# Lets a file that `publish` or `analyse` writes be named as a target, and so be brought up to date.
rule find_result:
    input:
        build.maker_of_result,
    output:
        update("results/{study}/{part}.parquet"),
    log:
        "logs/{study}/find/{part}.log",
    wildcard_constraints:
        study=build.study_pattern,
        part=r"series|design|(tables|analysis)/[^/]+",
    localrule: True
    shell:
        "ls {output:q} > {log:q}"
