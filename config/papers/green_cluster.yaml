title: Policy instruments for the green growth of a cluster
citation: >-
  The ODD protocol and the abstract of "Policy instruments for green-growth of clusters: Implications from an
  agent-based model" (2022), doi:10.1016/j.eist.2022.04.003.
preface: >-
  There are no published numbers to match. The protocol has no results, and of the paper we have only the abstract, so
  every claim is in words. The levels of the instruments are the protocol's. The formulas for entry, stakes, grants and
  success are ours, and so every number below is a result of our reading.
studies: [cluster_mix, cluster_scenarios]
sensitivity: [cluster_space, cluster_sobol, cluster_morris]

published:
  caps: {p_collab: 0.27, p_radical: 0.55}

claims:
  absolute_rare: {statement: "Abstract: absolute decoupling is close to impossible"}
  absolute_rare_sluggish:
    statement: The same, in our sluggish setting
    basis: fitted
    note: The setting was picked with this claim in view.
  relative_attainable: {statement: "Abstract: relative decoupling is attainable"}
  trade_offs: {statement: "Abstract: relative decoupling comes with trade-offs"}
  entry_rises: {statement: "Protocol: entry rises with the incentive", basis: fitted}
  radical_rare_early: {statement: "Protocol: few early projects are radical, and more later", basis: fitted}
  caps_hold: {statement: "Protocol: the probabilities of collaboration and radicalness keep to their caps"}
  one_at_a_time: {statement: "Protocol: a firm is in one project at a time"}
  splits_count_once: {statement: "Protocol: splitting adds nothing to cluster strength"}
