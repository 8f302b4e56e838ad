cores: all
rerun-incomplete: true
quiet: [rules, host, reason]
# Many short jobs of one core each gain nothing from the solver, which is slower to choose.
scheduler: greedy
