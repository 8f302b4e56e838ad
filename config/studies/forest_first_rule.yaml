# yaml-language-server: $schema=../study.schema.json
title: How far does the forest fall before the first rule?
description: >-
  The first 200 periods of each of the paper's conditions. The scenario “default” is our reading of the model, which
  was fitted to the paper's tables; “prose” follows the paper's text. Under “no first fall”, a loss in the first period
  is no fall in payoff.
model: models.forest_commons:institution
seed: 2017
fixed: {periods: 200}
scenarios:
  default: {}
  prose: {entrant_threshold: zero, unsatisfied_after: any_fall}
  no first fall: {first_loss_is_fall: false}
factors:
  tolerance: {levels: [0.3333333333333333, 0.6666666666666666]}
  cost: {levels: [1, 5]}
  max_biomass: {levels: [10, 20]}
design: {method: grid, replicates: 50}
outputs:
  biomass_without_rule: {of: biomass_share, take: min, where: rule_share <= 0, window: [0, 199]}
  makes_rule: {of: rule_share, take: any, where: rule_share > 0, window: [0, 199]}
keep_series: false
labels:
  biomass_without_rule: Lowest biomass without a rule (share of initial)
  makes_rule: A rule is made (1 if so)
  cost: Cost c
  max_biomass: Maximum biomass
  tolerance: Tolerance
analyses: []
