# yaml-language-server: $schema=../study.schema.json
title: Capital at exit, for Δ from 0 to 100
model: models.nelson_winter:nw84_entry
seed: 100
factors:
  delta: {from: 0, to: 100, step: 1}
design: {method: grid, replicates: 100}
outputs:
  performance_exits: {of: performance_exits}
  firms: {of: firms}
keep_series: false
labels: {delta: Performance bonus Δ}
analyses:
  - {method: ols, table: exits, formula: capital ~ delta}
