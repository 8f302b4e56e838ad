"""What jobs would ask of a scheduler, seen in a dry run."""

import re


def test_a_resource_that_one_study_sets_leaves_the_others_their_default(workspace):
    workspace.study("plain", execution={"runs_per_shard": 12})
    resources = {"slurm_partition": "special", "constraint": "fast", "licences": 9}
    workspace.study(execution={"runs_per_shard": 12, "resources": resources})
    output = workspace.snakemake("-n", "--default-resources", "slurm_partition=usual", "licences=attempt + 1")
    pilots = re.findall(r"checkpoint pilot:.*?study=(\w+).*?resources: ([^\n]*)", output, re.DOTALL)
    asked = {study: set(listed.split(", ")) for study, listed in pilots}
    assert asked["toy"] - asked["plain"] == {"slurm_partition=special", "constraint=fast", "licences=9"}
    assert asked["plain"] - asked["toy"] == {"slurm_partition=usual", "licences=2"}
