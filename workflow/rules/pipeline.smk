include: "common.smk"
include: "design.smk"
include: "simulate.smk"
include: "aggregate.smk"
include: "analyse.smk"
include: "report.smk"
include: "paper.smk"


# The default target, and every study with a sampled design.
rule sensitivity:
    input:
        build.targets,
    localrule: True
