# yaml-language-server: $schema=../study.schema.json
title: Tax, subsidy, habit and peers, one at a time
description: >-
  The ranges are ours. The author's households perceive a green share of 0 in cycle 0; with a settled start they
  perceive about the share that the market has without policy.
model: models.green_tipping:simulate
scenarios:
  author: {}
  settled start: {peer0: 0.535}
factors:
  tax:
    levels: [0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]
  subsidy:
    levels: [0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]
  habit_weight: {from: 0, to: 5, step: 0.5}
  peer_weight: {from: 0, to: 5, step: 0.5}
design:
  method: oat
  seeds: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20]
outputs:
  end_share: {of: end_share}
  tipped: {of: tipped}
keep_series: false
labels:
  tax: Tax τ (money per unit)
  subsidy: Subsidy σ (money per unit)
  habit_weight: Weight of habit γ (utility)
  peer_weight: Weight of peers δ (utility)
analyses:
  - {method: friedman, outputs: [end_share]}
