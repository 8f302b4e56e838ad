# yaml-language-server: $schema=../study.schema.json
title: NW82, at the printed rate of innovation R&D and at a tenth of it
model: models.nelson_winter:nw82
seed: 1982
scenarios:
  paper: {}
  a tenth: {innovation_rate: 0.0194}
design: {method: grid, replicates: 1000}
outputs:
  price: {of: price}
  best_productivity: {of: best_productivity}
  equivalent_firms: {of: equivalent_firms}
keep_series: [price, best_productivity, equivalent_firms]
