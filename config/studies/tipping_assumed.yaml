# yaml-language-server: $schema=../study.schema.json
title: The documentation's claims across the values that it leaves out
description: >-
  The documentation gives none of these values, and the defaults come from the author's code. The two weights and the
  markup step run from half to twice the author's values, and the rest over ranges of ours. The sweeps of tax and
  subsidy have four levels each. The source claims only that the market can tip, so a setting where it does not is no
  refutation. It shows what tipping takes. These are not the author's seeds, so the end share need only match the
  author's within sampling error.
model: models.green_tipping:simulate
seed: 2025
scenarios:
  lasting policy: {tax: 0.1, subsidy: 0.05}
  tax 0.05: {tax: 0.05}
  tax 0.1: {tax: 0.1}
  tax 0.2: {tax: 0.2}
  tax 0.4: {tax: 0.4}
  subsidy 0.05: {subsidy: 0.05}
  subsidy 0.1: {subsidy: 0.1}
  subsidy 0.2: {subsidy: 0.2}
  subsidy 0.4: {subsidy: 0.4}
factors:
  habit_weight: {loguniform: [0.25, 1]}
  peer_weight: {loguniform: [0.25, 1]}
  markup_step: {loguniform: [0.025, 0.1]}
  habit_rate: {uniform: [0.05, 0.7]}
  lerner_cap: {uniform: [0.5, 0.95]}
  peer0: {uniform: [0, 0.6]}
  tip_cycles: {integer: [5, 30]}
design: {method: lhs, samples: 96, replicates: 20, common_seeds: true}
outputs:
  end_share: {of: end_share}
  tipped: {of: tipped}
analyses: []
