# yaml-language-server: $schema=../study.schema.json
title: Does persuasion decide how far a rumour spreads?
model: model:simulate
seed: 1
factors:
  persuasion: {from: 0.05, to: 0.3, step: 0.05}
design: {method: grid, replicates: 50}
