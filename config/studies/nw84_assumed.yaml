# yaml-language-server: $schema=../study.schema.json
title: NW84 and NW93 across the values that the paper leaves out
description: >-
  The factors are all the values that we assumed, the efficiency of imitation, and the starting level of science, which
  has two readings. Each varies by about half either way, and by more for θ and the two SDs of a revised policy.
model: models.nelson_winter.variants:any_industry
seed: 1995
scenarios:
  entry: {}
  patents: {industry: patents}
  delta 0: {delta: 0}
  delta 0.05: {delta: 0.05}
  delta 0.95: {delta: 0.95}
factors:
  theta: {uniform: [0.1, 0.9]}
  innovation_rate_sd: {uniform: [0.0002, 0.003]}
  imitation_rate_sd: {uniform: [0.0002, 0.003]}
  beta: {uniform: [0.05, 0.5]}
  min_capital: {uniform: [5, 15]}
  min_performance: {uniform: [-0.08, -0.025]}
  innovation_efficiency: {uniform: [0.0125, 0.0375]}
  imitation_efficiency: {uniform: [1.25, 3.75]}
  innovation_sd: {uniform: [0.06, 0.18]}
  initial_latent: {uniform: [0.135, 0.16]}
design: {method: lhs, samples: 96, replicates: 500}
outputs:
  firms: {of: firms}
  equivalent_firms: {of: equivalent_firms}
  imitative_entrants: {of: imitative_entrants}
  innovative_entrants: {of: innovative_entrants}
  mean_imitation_rate: {of: mean_imitation_rate}
  mean_innovation_rate: {of: mean_innovation_rate}
  mean_profit: {of: mean_profit}
  exit_count: {of: exit_count}
  exit_capital: {of: exits.capital, take: sum}
keep_tables: false
analyses: []
