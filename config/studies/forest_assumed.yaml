# yaml-language-server: $schema=../study.schema.json
title: The main findings across the six readings that we fitted
description: >-
  Every combination is run, but only in the paper's first condition, c = 1 and bmax = 10. Payoffs are rescaled by the
  optimum at our defaults. A sprout of three steps is that of a later NetLogo version of the model. Green patches,
  biomass and payoffs are means over the last 100 periods.
model: models.forest_commons:institution
seed: 2014
fixed: {cost: 1, max_biomass: 10}
scenarios:
  low tolerance: {tolerance: 0.3333333333333333}
  high tolerance: {tolerance: 0.6666666666666666}
factors:
  unsatisfied_after: {levels: [revision, any_fall]}
  entrant_threshold: {levels: [copied, zero]}
  threshold_floor: {levels: [true, false]}
  threshold_headroom: {levels: [0, 1, 3]}
  regrowth_timing: {levels: [in_place, synchronous]}
  sprout_steps: {levels: [1, 3]}
design: {method: grid, replicates: 12}
outputs:
  green_share: {of: green_share, take: mean, window: [-100, -1]}
  biomass_share: {of: biomass_share, take: mean, window: [-100, -1]}
  payoff: {of: payoff, take: mean, window: [-100, -1]}
  rule_changes: {of: rule_changes}
references:
  optimum: {study: forest_benchmark, output: payoff, take: max, match: [cost, max_biomass]}
derived:
  scaled_payoff: (payoff + rounds * cost) / (optimum + rounds * cost)
keep_series: false
labels:
  scaled_payoff: Rescaled payoff (share of optimum)
  green_share: Green patches (share of all)
  biomass_share: Biomass (share of initial)
  payoff: Payoff (biomass units a period)
analyses: []
