# yaml-language-server: $schema=../study.schema.json
title: Open access in a larger world, and for longer
description: >-
  Footnotes 5 and 8 of Bravo (2009), at c = 1. The larger world keeps 25 patches an agent, and so is rescaled by the
  same optimum. Ten replacements a period keep the share of agents replaced. Outputs are means over the last 100 periods.
model: models.forest_commons:base
seed: 2012
fixed: {cost: 1, max_biomass: 10}
scenarios:
  large, 1 replaced: {n_agents: 1000, world_size: 158}
  large, 10 replaced: {n_agents: 1000, world_size: 158, replacements: 10}
  long: {periods: 8000, max_biomass: 20}
design: {method: grid, replicates: 6}
outputs:
  green_share: {of: green_share, take: mean, window: [-100, -1]}
  biomass_share: {of: biomass_share, take: mean, window: [-100, -1]}
  payoff: {of: payoff, take: mean, window: [-100, -1]}
references:
  optimum: {study: forest_benchmark, output: payoff, take: max, match: [cost, max_biomass]}
derived:
  scaled_payoff: (payoff + rounds * cost) / (optimum + rounds * cost)
keep_series: false
labels:
  scaled_payoff: Payoff (share of optimum)
analyses: []
