executor: slurm
jobs: 100
# A retried shard simulates only what it had not stored.
retries: 2
rerun-incomplete: true
keep-going: true
latency-wait: 60
local-cores: 2
scheduler: greedy
# For a user's own rules. seedsweep's rules state their memory and runtime, and a study sets those of its shards.
default-resources:
  mem_mb: 2000
  runtime: 60
