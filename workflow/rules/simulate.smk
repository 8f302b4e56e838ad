# The runs go to results/.store, where Snakemake never deletes them.
# A study with a budget takes a turn of these two rules for each round that has runs to share out.
checkpoint pilot:
    input:
        build.files("runs", "design"),
        build.turn_before(checkpoints),
    output:
        "results/{study}/.work/turns/{turn}.json",
    log:
        "logs/{study}/pilot-{turn}.log",
    wildcard_constraints:
        study=build.study_pattern,
        turn=r"\d+",
    priority: 2
    threads: build.resources.threads
    resources:
        **build.resources.of_simulation(),
        **build.resources.queues(),
    shell:
        seedsweep_job("pilot {wildcards.study:q} {wildcards.turn}")


rule simulate:
    input:
        build.turn,
    output:
        "results/{study}/.work/turns/{turn}/{start}-{stop}.json",
    log:
        "logs/{study}/simulate/{turn}.{start}-{stop}.log",
    wildcard_constraints:
        study=build.study_pattern,
        turn=r"\d+",
        start=r"\d+",
        stop=r"\d+",
    priority: 1
    threads: build.resources.threads
    resources:
        **build.resources.of_simulation(),
    shell:
        seedsweep_job("simulate {wildcards.study:q} {wildcards.turn} {wildcards.start} {wildcards.stop}")
