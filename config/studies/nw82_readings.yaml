# yaml-language-server: $schema=../study.schema.json
title: NW82 under every reading of the paper
description: >-
  The paper states every value of this model, but its prose and its program differ on four points, and its rate of
  innovation R&D may be ten times too high. Every combination is run.
model: models.nelson_winter:nw82
seed: 1983
factors:
  innovation_rate: {levels: [0.0194, 0.194]}
  latent_path: {levels: [geometric, linear]}
  finance: {levels: [profit_and_credit, credit_only]}
  concentration: {levels: [capital, output]}
  innovators_imitate: {levels: [true, false]}
design: {method: grid, replicates: 100}
outputs:
  equivalent_firms: {of: equivalent_firms}
keep_series: false
analyses: []
