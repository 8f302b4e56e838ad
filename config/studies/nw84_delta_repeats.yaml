# yaml-language-server: $schema=../study.schema.json
title: The Δ sweep, ten times over
description: Ten fresh sweeps of the paper's size, which show how far a sweep's test statistics vary by chance.
model: models.nelson_winter:nw84_entry
seed: 2022
factors:
  delta: {from: 0, to: 0.95, step: 0.05}
design: {method: grid, replicates: 1000}
outputs:
  mean_firms: {of: firms, take: mean}
  mean_equivalent_firms: {of: equivalent_firms, take: mean}
keep_series: [price, mean_productivity, firms, equivalent_firms]
keep_tables: false
labels: {delta: Performance bonus Δ}
