model: frozen:simulate
seed: 5
fixed: {unused: 1.5}
scenarios: {plain: {}}
factors:
  x: {levels: [1, 2.5]}
  word: {levels: [a, true]}
design: {method: grid, replicates: 2}
execution: {runs_per_shard: 8}
