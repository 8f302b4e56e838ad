title: The Nelson-Winter models
citation: >-
  Clementino, J. B. N. and Barrenechea, M. H. V. (2022). An implementation on Python of the classical Nelson and
  Winter models. Economia Ensaios 37, 238-271.
studies: [nw_static, nw82, nw84_exit, nw84_entry, nw93, nw84_delta, nw84_delta_repeats, nw84_delta_wide]
sensitivity: [nw84_space, nw84_sobol, nw84_morris]

published:
  # The paper states its number of runs only for the Δ sweep; its program's default for NW84 is 20.
  runs: 100
  figure_3_runs: 20
  kruskal_p: {price: 1, mean_productivity: 1, firms: 0.0076, equivalent_firms: 0.89}
  regression_errors: {Intercept: 0.021643, delta: 0.000375}

claims:
  static_price: {statement: "The static market's price", published: 1.50004, tolerance: 0.000005}
  static_quantity: {statement: "The static market's quantity", published: 100.50268, tolerance: 0.000005}
  nw82_lowest_price: {statement: "Figure 1: bottom of the price axis", published: 0.38, tolerance: 0.005}
  nw82_highest_productivity: {statement: "Figure 1: top of the technology axis", published: 0.52, tolerance: 0.005}
  nw82_concentrates: {statement: "Figure 2: the industry concentrates"}
  exit_lowest_price: {statement: "Figure 3: bottom of the price axis", published: 0.34, tolerance: 0.005}
  exit_highest_productivity: {statement: "Figure 3: top of the technology axis", published: 0.54, tolerance: 0.005}
  no_die_out: {statement: "Figure 4: an industry of 18 firms never dies out"}
  crowded_dies: {statement: "Footnote 5: a larger industry dies out in period 3 or 4"}
  equivalent_exceed_actual:
    statement: "Figure 4: equivalent firms outnumber actual firms"
    note: An inverse Herfindahl index cannot exceed the number of firms, so the paper may have swapped the two.
  exits_at_80: {statement: "Figure 5: share of exits in period 80 (%)", published: 70, tolerance: 0.5}
  exit_small_capital: {statement: "Figure 5: share of exits with K ≤ 10 (%)", published: 48, tolerance: 0.5}
  exit_large_capital: {statement: "Figure 5: capital at exit is seldom above 30", basis: fitted}
  entry_equivalent_firms: {statement: "Figure 6: equivalent firms at the end", published: [10, 20]}
  entry_firms: {statement: "Figure 6: actual firms at the end", published: [15, 25]}
  exits_rise: {statement: "Figure 7: exits grow more frequent"}
  entry_small_capital: {statement: "Figure 7: share of exits with K ≤ 10 (%)", published: 51, tolerance: 0.5}
  imitative_entrants:
    {statement: "Table 1: imitative entrants, no patents", published: 38, tolerance: 0.5, basis: fitted}
  imitative_entrants_patents: {statement: "Table 1: imitative entrants, patents", published: 27, tolerance: 0.5}
  innovative_entrants: {statement: "Table 1: innovative entrants, no patents", published: 3, tolerance: 0.5}
  innovative_entrants_patents: {statement: "Table 1: innovative entrants, patents", published: 4, tolerance: 0.5}
  imitation_rate: {statement: "Table 1: imitation R&D, no patents (%)", published: 0.347, tolerance: 0.0005}
  imitation_rate_patents: {statement: "Table 1: imitation R&D, patents (%)", published: 0.425, tolerance: 0.0005}
  innovation_rate:
    {statement: "Table 1: innovation R&D, no patents (%)", published: 2.914, tolerance: 0.0005, basis: fitted}
  innovation_rate_patents:
    {statement: "Table 1: innovation R&D, patents (%)", published: 2.957, tolerance: 0.0005, basis: fitted}
  scaled_profit:
    statement: "Table 1: scaled profit, no patents"
    published: 0.521
    tolerance: 0.001  # The table cuts short the text's 0.5217.
    note: Scaling by a batch's own extremes gives about a half for almost any model, so this says little.
  scaled_profit_patents: {statement: "Table 1: scaled profit, patents", published: 0.447, tolerance: 0.0005}
  patents_lower_profit: {statement: Patents lower profits}
  patents_raise_research: {statement: Patents raise both kinds of R&D}
  only_firms_affected: {statement: "Δ affects the number of firms and nothing else"}
  kruskal_price:
    {statement: "Kruskal-Wallis H of price", published: 0.394, tolerance: 0.0005, basis: fitted}
  kruskal_mean_productivity:
    {statement: "Kruskal-Wallis H of mean technology", published: 0.245, tolerance: 0.0005, basis: fitted}
  kruskal_firms:
    {statement: "Kruskal-Wallis H of firms", published: 37.17, tolerance: 0.005, basis: fitted}
  kruskal_equivalent_firms:
    {statement: "Kruskal-Wallis H of equivalent firms", published: 11.88, tolerance: 0.005, basis: fitted}
  zero_delta_exits_richer: {statement: "Figure 8: firms leave with more capital when Δ = 0"}
  positive_deltas_alike: {statement: "Figure 8: above zero Δ makes no difference, so a small one will do"}
  regression_intercept: {statement: "Capital at exit on Δ: intercept", published: 10.936, tolerance: 0.0005}
  regression_slope: {statement: "Capital at exit on Δ: slope", published: -0.00429, tolerance: 0.000005}
