# yaml-language-server: $schema=../study.schema.json
title: Does the performance bonus Δ matter?
model: models.nelson_winter:nw84_entry
seed: 1984
fixed: {periods: 100}
factors:
  delta: {from: 0, to: 0.95, step: 0.05}
design: {method: grid, replicates: 100}
outputs:
  final_price: {of: price, take: last}
  final_productivity: {of: mean_productivity, take: last}
  final_firms: {of: firms, take: last}
  final_equivalent_firms: {of: equivalent_firms, take: last}
  mean_price: {of: price, take: mean}
  mean_productivity: {of: mean_productivity, take: mean}
  mean_firms: {of: firms, take: mean}
  mean_equivalent_firms: {of: equivalent_firms, take: mean}
keep_series: [price, mean_productivity, firms, equivalent_firms]
labels: {delta: Performance bonus Δ}
analyses:
  - {method: kruskal}
  - {method: ols, table: exits, formula: capital ~ delta}
