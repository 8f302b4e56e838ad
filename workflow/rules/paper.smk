rule report_paper:
    input:
        build.paper_inputs,
    output:
        report("reports/papers/{paper}.html", category="Papers", labels={"paper": "{paper}"}),
        "results/papers/{paper}/claims.parquet",
    log:
        "logs/papers/{paper}.log",
    wildcard_constraints:
        paper=build.paper_pattern,
    params:
        studies=build.studies_of_paper,
    priority: 1
    localrule: True
    shell:
        seedsweep_job("paper {wildcards.paper:q} {params.studies:q}")
