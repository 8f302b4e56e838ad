# yaml-language-server: $schema=../study.schema.json
title: The crash before the rule, across our readings
description: >-
  Every combination of the six readings that we fitted, and of whether a loss in the first period is a fall in payoff.
  Each is run for the first 200 periods of all eight of the paper's conditions.
model: models.forest_commons:institution
seed: 2018
fixed: {periods: 200}
scenarios:
  c 1, bmax 10, low tolerance: {cost: 1, max_biomass: 10, tolerance: 0.3333333333333333}
  c 1, bmax 10, high tolerance: {cost: 1, max_biomass: 10, tolerance: 0.6666666666666666}
  c 1, bmax 20, low tolerance: {cost: 1, max_biomass: 20, tolerance: 0.3333333333333333}
  c 1, bmax 20, high tolerance: {cost: 1, max_biomass: 20, tolerance: 0.6666666666666666}
  c 5, bmax 10, low tolerance: {cost: 5, max_biomass: 10, tolerance: 0.3333333333333333}
  c 5, bmax 10, high tolerance: {cost: 5, max_biomass: 10, tolerance: 0.6666666666666666}
  c 5, bmax 20, low tolerance: {cost: 5, max_biomass: 20, tolerance: 0.3333333333333333}
  c 5, bmax 20, high tolerance: {cost: 5, max_biomass: 20, tolerance: 0.6666666666666666}
factors:
  first_loss_is_fall: {levels: [true, false]}
  unsatisfied_after: {levels: [revision, any_fall]}
  entrant_threshold: {levels: [copied, zero]}
  threshold_floor: {levels: [true, false]}
  threshold_headroom: {levels: [0, 1, 3]}
  regrowth_timing: {levels: [in_place, synchronous]}
  sprout_steps: {levels: [1, 3]}
design: {method: grid, replicates: 10}
outputs:
  biomass_without_rule: {of: biomass_share, take: min, where: rule_share <= 0, window: [0, 199]}
  makes_rule: {of: rule_share, take: any, where: rule_share > 0, window: [0, 199]}
keep_series: false
labels:
  biomass_without_rule: Lowest biomass without a rule (share of initial)
  makes_rule: A rule is made (1 if so)
analyses: []
