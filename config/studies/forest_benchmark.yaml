# yaml-language-server: $schema=../study.schema.json
title: Which fixed logging threshold pays best?
description: >-
  Section 3.2 of Bravo (2009). Payoffs are means from period 20 onwards. A threshold at or above the maximum biomass
  forbids all logging, so those levels give the least payoff.
model: models.forest_commons:benchmark
seed: 2009
scenarios:
  c = 1, bmax = 10: {cost: 1, max_biomass: 10}
  c = 1, bmax = 20: {cost: 1, max_biomass: 20}
  c = 5, bmax = 10: {cost: 5, max_biomass: 10}
  c = 5, bmax = 20: {cost: 5, max_biomass: 20}
factors:
  threshold: {from: 0, to: 20, step: 0.5}
design: {method: grid, replicates: 50}
outputs:
  payoff: {of: payoff, take: mean, window: [19, -1]}
  early_payoff: {of: payoff, take: mean, window: [19, 38]}
keep_series: false
labels:
  threshold: Threshold κ (biomass units)
  payoff: Payoff from period 20 (biomass units a period)
  early_payoff: Payoff in periods 20 to 39 (biomass units a period)
