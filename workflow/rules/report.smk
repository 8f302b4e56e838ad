rule report_study:
    input:
        build.files("runs", "runs"),
        build.files("analysis", "receipt"),
        build.files("report", "stamp"),
    output:
        report("reports/{study}.html", category="Studies", labels={"study": "{study}"}),
    log:
        "logs/{study}/report.log",
    wildcard_constraints:
        study=build.study_pattern,
    resources:
        mem_mb=build.resources.memory_mb,
        runtime=build.resources.runtime,
    shell:
        seedsweep_job("report {wildcards.study:q}")


rule index_reports:
    input:
        build.index_inputs,
    output:
        "reports/index.html",
    log:
        "logs/index.log",
    localrule: True
    shell:
        seedsweep_job("index")
