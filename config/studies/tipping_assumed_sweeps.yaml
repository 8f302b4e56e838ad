# yaml-language-server: $schema=../study.schema.json
title: The four sweeps across the values that the documentation leaves out
description: >-
  Tax, subsidy, habit and peers are swept one at a time, in ten even steps, at each setting of the other values.
  The ranges are those of tipping_assumed.
model: models.green_tipping:simulate
seed: 2026
scenarios:
  author: {}
  tax 0.05: {tax: 0.05}
  tax 0.1: {tax: 0.1}
  tax 0.15: {tax: 0.15}
  tax 0.2: {tax: 0.2}
  tax 0.25: {tax: 0.25}
  tax 0.3: {tax: 0.3}
  tax 0.35: {tax: 0.35}
  tax 0.4: {tax: 0.4}
  tax 0.45: {tax: 0.45}
  tax 0.5: {tax: 0.5}
  subsidy 0.05: {subsidy: 0.05}
  subsidy 0.1: {subsidy: 0.1}
  subsidy 0.15: {subsidy: 0.15}
  subsidy 0.2: {subsidy: 0.2}
  subsidy 0.25: {subsidy: 0.25}
  subsidy 0.3: {subsidy: 0.3}
  subsidy 0.35: {subsidy: 0.35}
  subsidy 0.4: {subsidy: 0.4}
  subsidy 0.45: {subsidy: 0.45}
  subsidy 0.5: {subsidy: 0.5}
  habit 0: {habit_weight: 0}
  habit 1: {habit_weight: 1}
  habit 1.5: {habit_weight: 1.5}
  habit 2: {habit_weight: 2}
  habit 2.5: {habit_weight: 2.5}
  habit 3: {habit_weight: 3}
  habit 3.5: {habit_weight: 3.5}
  habit 4: {habit_weight: 4}
  habit 4.5: {habit_weight: 4.5}
  habit 5: {habit_weight: 5}
  peers 0: {peer_weight: 0}
  peers 1: {peer_weight: 1}
  peers 1.5: {peer_weight: 1.5}
  peers 2: {peer_weight: 2}
  peers 2.5: {peer_weight: 2.5}
  peers 3: {peer_weight: 3}
  peers 3.5: {peer_weight: 3.5}
  peers 4: {peer_weight: 4}
  peers 4.5: {peer_weight: 4.5}
  peers 5: {peer_weight: 5}
factors:
  markup_step: {loguniform: [0.025, 0.1]}
  habit_rate: {uniform: [0.05, 0.7]}
  lerner_cap: {uniform: [0.5, 0.95]}
  peer0: {uniform: [0, 0.6]}
design: {method: lhs, samples: 96, replicates: 10, common_seeds: true}
outputs:
  end_share: {of: end_share}
analyses: []
