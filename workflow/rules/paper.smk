rule report_paper:
    input:
        "results/papers/{paper}/.work/report.stamp",
        build.paper_inputs,
    output:
        report("reports/papers/{paper}.html", category="Papers", labels={"paper": "{paper}"}),
        "results/papers/{paper}/claims.parquet",
    log:
        "logs/papers/{paper}.log",
    params:
        step=build.step,
        studies=lambda wildcards: build.paper_studies(wildcards.paper),
    priority: 1
    localrule: True
    shell:
        "{params.step} --log {log:q} paper {wildcards.paper:q} {params.studies:q}"
