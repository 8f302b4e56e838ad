title: Institutions for a forest commons
citation: >-
  Bravo, G. (2009). The evolution of institutions for common-pool resource management: An agent-based model.
  Draft of 23 April 2009.
preface: >-
  Agents log a shared forest. Here c is the cost of a round, bmax a patch's greatest biomass, κ the biomass below which
  an agent spares a patch, and β the share of the forest that it believes should be kept. K is the common rule, and τ
  the gap between K and κ that an agent tolerates: a third of bmax (low, L) or two thirds (high, H). The paper's text
  and its tables disagree: our default reading follows the tables, and the “prose reading” follows the text
  on two points.
studies:
  [forest_benchmark, forest_base, forest_institution, forest_first_rule, forest_base_footnotes,
   forest_institution_footnotes]
sensitivity:
  [forest_assumed, forest_assumed_base, forest_assumed_first_rule, forest_regrowth, forest_space, forest_sobol,
   forest_morris]

published:
  runs: 50
  # By c and bmax.
  least_payoff: {"1_10": -10, "1_20": -10, "5_10": -50, "5_20": -50}
  # By c, bmax and τ: [mean, SD] of green patches, biomass, payoff, β, κ and, in Table 3, K.
  table_2:
    "1_10": [[0.025, 0.012], [0.009, 0.008], [0.123, 0.042], [-0.086, 0.081], [0.029, 0.094]]
    "1_20": [[0.189, 0.132], [0.112, 0.092], [0.345, 0.221], [0.051, 0.131], [0.339, 0.233]]
    "5_10": [[0.026, 0.016], [0.009, 0.012], [0.124, 0.052], [-0.086, 0.088], [0.025, 0.096]]
    "5_20": [[0.109, 0.106], [0.054, 0.067], [0.213, 0.190], [-0.021, 0.123], [0.212, 0.234]]
  table_3:
    "1_10_L": [[0.248, 0.025], [0.182, 0.024], [0.895, 0.079], [0.520, 0.162], [1.018, 0.133], [0.810, 0.070]]
    "1_10_H": [[0.187, 0.021], [0.119, 0.021], [0.721, 0.067], [0.520, 0.100], [1.068, 0.065], [0.657, 0.060]]
    "1_20_L": [[0.475, 0.048], [0.300, 0.044], [0.912, 0.084], [0.495, 0.142], [0.841, 0.181], [0.770, 0.080]]
    "1_20_H": [[0.448, 0.073], [0.272, 0.067], [0.867, 0.130], [0.535, 0.123], [0.901, 0.134], [0.721, 0.117]]
    "5_10_L": [[0.249, 0.013], [0.182, 0.013], [0.903, 0.037], [0.480, 0.124], [0.960, 0.166], [0.806, 0.033]]
    "5_10_H": [[0.220, 0.024], [0.152, 0.023], [0.825, 0.076], [0.486, 0.123], [1.008, 0.155], [0.744, 0.063]]
    "5_20_L": [[0.465, 0.034], [0.287, 0.035], [0.901, 0.057], [0.509, 0.116], [0.848, 0.153], [0.745, 0.061]]
    "5_20_H": [[0.444, 0.041], [0.263, 0.044], [0.866, 0.069], [0.492, 0.132], [0.882, 0.186], [0.707, 0.075]]
  wilcoxon: {scaled_payoff: 30376, green_share: 25986, biomass_share: 26599}
  wilcoxon_p: 0.001
  # Section 4.2's summary of Table 3.
  ranges: {green_share: [0.25, 0.48], biomass_share: [0.18, 0.30]}

claims:
  optimum_1_10:
    statement: "Table 1: Best payoff, c = 1, bmax = 10"
    published: 21.6
    tolerance: 0.05
    fitted: &regrowth we chose the timing of regrowth and the size of a sprout to fit this table
  optimum_1_20:
    statement: "Table 1: Best payoff, c = 1, bmax = 20"
    published: 54.0
    tolerance: 0.05
    fitted: *regrowth
  optimum_5_10:
    statement: "Table 1: Best payoff, c = 5, bmax = 10"
    published: -18.5
    tolerance: 0.05
    fitted: *regrowth
  optimum_5_20:
    statement: "Table 1: Best payoff, c = 5, bmax = 20"
    published: 13.9
    tolerance: 0.05
    fitted: *regrowth
  best_threshold: {statement: "Figure 1: The best κ is 0.95 bmax"}
  least_payoff: {statement: "Table 1: The least payoffs are the costs alone", kind: check}
  benchmark_settles: {statement: "Section 3.2: The benchmark settles in about 20 periods"}

  table_2_1_10: {statement: "Table 2: c = 1, bmax = 10", fitted: &reading our reading was chosen to fit Tables 2 and 3}
  table_2_1_20: {statement: "Table 2: c = 1, bmax = 20", fitted: *reading}
  table_2_5_10: {statement: "Table 2: c = 5, bmax = 10", fitted: *reading}
  table_2_5_20: {statement: "Table 2: c = 5, bmax = 20", fitted: *reading}
  tragedy:
    statement: "Table 2: Open access depletes the forest"
    main: open access depletes the forest
    measure: Highest payoff under open access (share of optimum)
    fitted: *reading
  richer_forest_lasts: {statement: "Table 2: Depletion is slower at bmax = 20", fitted: *reading}
  beliefs_fall: {statement: "Table 2: Open access drives β to about zero", fitted: *reading}
  early_restraint_10: {statement: "Figure 2: Period in which κ peaks, bmax = 10", published: [20, 30]}
  early_restraint_20: {statement: "Figure 2: Period in which κ peaks, bmax = 20", published: [20, 30]}
  temporary_recovery:
    statement: "Figure 2: Biomass recovers for a while, and then declines again"
    main: the forest's early recovery under open access does not last
    measure: Smallest early rise in biomass (share of initial)

  table_3_1_10_L: {statement: "Table 3: c = 1, bmax = 10, τ low", fitted: *reading}
  table_3_1_10_H: {statement: "Table 3: c = 1, bmax = 10, τ high", fitted: *reading}
  table_3_1_20_L: {statement: "Table 3: c = 1, bmax = 20, τ low", fitted: *reading}
  table_3_1_20_H: {statement: "Table 3: c = 1, bmax = 20, τ high", fitted: *reading}
  table_3_5_10_L: {statement: "Table 3: c = 5, bmax = 10, τ low", fitted: *reading}
  table_3_5_10_H: {statement: "Table 3: c = 5, bmax = 10, τ high", fitted: *reading}
  table_3_5_20_L: {statement: "Table 3: c = 5, bmax = 20, τ low", fitted: *reading}
  table_3_5_20_H: {statement: "Table 3: c = 5, bmax = 20, τ high", fitted: *reading}
  institutions_help:
    statement: "Table 3: An institution raises payoff, green patches and biomass"
    main: voting on a rule gives higher payoffs and more forest
    measure: Smallest gain in payoff (share of optimum)
    fitted: *reading
  most_of_optimum:
    statement: "Table 3: With an institution, agents earn at least 70% of the optimum"
    main: agents with a rule earn at least 70% of the optimum
    measure: Lowest payoff (share of optimum)
    fitted: *reading
  stated_ranges:
    statement: "Table 3: An institution keeps 25 to 48% of the green patches and 18 to 30% of the biomass"
    fitted: *reading
    note: The paper's own Table 3 falls below these ranges at bmax = 10 and high tolerance.
  beliefs_hold: {statement: "Figures 4 and 5: Mean β stays about constant", fitted: *reading}
  rules_last:
    statement: "Figures 4 and 5: Once in place, a rule tends to stay"
    main: a rule, once made, tends to stay
    measure: Lowest share of runs with at most 20 changes of the rule
  crash_before_rule:
    statement: "Figures 4 and 5: Biomass crashes before the first rule is made"
    main: the forest crashes before agents make a rule
    measure: Lowest biomass before a rule (share of initial), in the mildest case
    rests_on: our assumption that a loss in the first period counts as a fall in payoff, which can bring a vote at once
    note: At c = 5 and bmax = 10 the first period can bring a loss. We count that as a fall, so agents may vote at once.
  richer_forest_gains: {statement: "Table 3: A higher bmax raises payoff, green patches and biomass", fitted: *reading}
  cost_matters_little:
    statement: "Table 3: The cost c changes little"
    fitted: *reading
    note: The paper's own payoffs differ by more than 0.1 in two of these pairs.
  tolerance_scaled_payoff:
    statement: "Wilcoxon tests: Tolerance lowers payoff"
    main: more tolerant agents earn less
    measure: Share of pairs of runs in which the less tolerant earn more
    fitted: *reading
  tolerance_green_share: {statement: "Wilcoxon tests: Tolerance lowers green patches", fitted: *reading}
  tolerance_biomass_share: {statement: "Wilcoxon tests: Tolerance lowers biomass", fitted: *reading}
  tolerance_slows_change: {statement: "Section 4.2: Tolerant agents change the rule less often"}

  large_base: {statement: "Footnote 5: 1,000 agents give similar results under open access"}
  large_institution: {statement: "Footnote 5: 1,000 agents give similar results under an institution"}
  late_collapse: {statement: "Footnote 8: Given time, the forest collapses at bmax = 20 too"}
  majority_changes: {statement: "Footnote 9: A simple majority changes the rule more often"}
  majority_gap: {statement: "Footnote 9: A simple majority keeps K closer to the mean κ"}
  majority_outcome: {statement: "Footnote 9: A simple majority alters the outcome little"}
