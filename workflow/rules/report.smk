rule report_study:
    input:
        "results/{study}/runs.parquet",
        "results/{study}/.work/analysis.json",
        "results/{study}/.work/report.stamp",
    output:
        report("reports/{study}.html", category="Studies", labels={"study": "{study}"}),
    log:
        "logs/{study}/report.log",
    params:
        step=build.step,
    resources:
        mem_mb=build.memory_mb,
        runtime=build.runtime,
    shell:
        "{params.step} --log {log:q} report {wildcards.study:q}"


rule index_reports:
    input:
        build.reports,
    output:
        "reports/index.html",
    log:
        "logs/index.log",
    params:
        step=build.step,
    localrule: True
    shell:
        "{params.step} --log {log:q} index"
