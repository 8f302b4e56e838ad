# The runs go to results/.store, where Snakemake never deletes them.
checkpoint pilot:
    input:
        build.files("runs", "design"),
    output:
        "results/{study}/.work/shards.json",
    log:
        "logs/{study}/pilot.log",
    wildcard_constraints:
        study=build.study_pattern,
    priority: 2
    threads: build.resources.threads
    resources:
        **build.resources.of_simulation(),
        **build.resources.queues(),
    shell:
        seedsweep_job("pilot {wildcards.study:q}")


rule simulate:
    input:
        build.files("runs", "design", "shard_list"),
    output:
        "results/{study}/.work/shards/{start}-{stop}.json",
    log:
        "logs/{study}/simulate/{start}-{stop}.log",
    wildcard_constraints:
        study=build.study_pattern,
        start=r"\d+",
        stop=r"\d+",
    priority: 1
    threads: build.resources.threads
    resources:
        **build.resources.of_simulation(),
    shell:
        seedsweep_job("simulate {wildcards.study:q} {wildcards.start} {wildcards.stop}")
