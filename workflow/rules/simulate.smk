# The runs go to results/.store, where Snakemake never deletes them. An output only lists them.
rule pilot:
    input:
        "results/{study}/.work/design.parquet",
    output:
        "results/{study}/.work/pilot-{stop}.json",
    log:
        "logs/{study}/pilot-{stop}.log",
    params:
        step=build.step,
    priority: 2
    threads: build.threads
    resources:
        **build.simulation_resources(workflow),
        **build.compile_slots(),
    shell:
        "{params.step} --log {log:q} pilot {wildcards.study:q} {output:q}"


rule simulate:
    input:
        "results/{study}/.work/design.parquet",
        "results/{study}/.work/pilot-1.json",
    output:
        "results/{study}/.work/shards/{start}-{stop}.json",
    log:
        "logs/{study}/simulate/{start}-{stop}.log",
    params:
        step=build.step,
    priority: 1
    threads: build.threads
    resources:
        **build.simulation_resources(workflow),
    shell:
        "{params.step} --log {log:q} simulate {wildcards.study:q} {wildcards.start} {wildcards.stop} {output:q}"
