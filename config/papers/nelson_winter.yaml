title: The Nelson-Winter models
citation: >-
  Clementino, J. B. N. and Barrenechea, M. H. V. (2022). An implementation on Python of the classical Nelson and
  Winter models. Economia Ensaios 37, 238-271.
preface: >-
  Firms compete by innovating and imitating. NW82 is the basic model, NW84 adds exit and entry, and NW93 adds patents.
  K is a firm's capital, and Δ a bonus to its performance after it revises its R&D. “Equivalent firms” is the number of
  equal firms that would be as concentrated as the industry. The paper gives its number of runs, 100, only for the Δ
  sweep. We assume 100 elsewhere too, and our interval for a published number includes the error of that many runs.
studies:
  [nw_static, nw82, nw84_exit, nw84_entry, nw93, nw84_delta, nw84_delta_repeats, nw84_delta_wide,
   nw84_calibration, nw84_calibrated, nw84_calibrated_wide]
sensitivity: [nw82_readings, nw84_assumed, nw84_calibrated_repeats, nw84_space, nw84_sobol, nw84_morris]

published:
  # The paper states its number of runs only for the Δ sweep; its program's default for NW84 is 20.
  runs: 100
  figure_3_runs: 20
  kruskal_p: {price: 1, mean_productivity: 1, firms: 0.0076, equivalent_firms: 0.89}
  regression_errors: {Intercept: 0.021643, delta: 0.000375}

claims:
  static_price: {statement: "Section 2: The static market's price", published: 1.50004, tolerance: 0.000005}
  static_quantity: {statement: "Section 2: The static market's quantity", published: 100.50268, tolerance: 0.000005}
  nw82_lowest_price: {statement: "Figure 1: Bottom of the price axis", kind: check, published: 0.38, tolerance: 0.005}
  nw82_highest_productivity:
    {statement: "Figure 1: Top of the technology axis", kind: check, published: 0.52, tolerance: 0.005}
  nw82_concentrates:
    statement: "Figure 2: The industry concentrates"
    main: an innovating industry concentrates
    measure: Equivalent firms at the end
    note: The paper states every value of this model.
  exit_lowest_price: {statement: "Figure 3: Bottom of the price axis", kind: check, published: 0.34, tolerance: 0.005}
  exit_highest_productivity:
    {statement: "Figure 3: Top of the technology axis", kind: check, published: 0.54, tolerance: 0.005}
  no_die_out: {statement: "Figure 4: An industry of 18 firms never dies out"}
  crowded_dies: {statement: "Footnote 5: A larger industry dies out in period 3 or 4"}
  equivalent_exceed_actual:
    statement: "Figure 4: Equivalent firms outnumber actual firms"
    note: "A slip of wording: equivalent firms cannot outnumber actual ones, so the two must have been swapped."
  exits_at_80: {statement: "Figure 5: Share of exits at period 80 (%)", published: 70, tolerance: 0.5}
  exits_by_80:
    statement: "Figure 5: Share of exits by period 80 (%)"
    published: 70
    tolerance: 0.5
    note: The paper says “at period 80”, which we take to mean “by”.
  exit_small_capital: {statement: "Figure 5: Share of exits with K ≤ 10 (%)", published: 48, tolerance: 0.5}
  exit_large_capital:
    statement: "Figure 5: Capital at exit is seldom above 30"
    fitted: we start firms with an entrant's capital, since the other value that we tried puts every exit above 30
  entry_equivalent_firms: {statement: "Figure 6: Equivalent firms at the end", published: [10, 20]}
  entry_firms:
    statement: "Figure 6: Actual firms at the end"
    published: [15, 25]
    main: an industry with entry ends with 15 to 25 firms
    measure: Firms at the end
  exits_rise: {statement: "Figure 7: Exits grow more frequent"}
  entry_small_capital: {statement: "Figure 7: Share of exits with K ≤ 10 (%)", published: 51, tolerance: 0.5}
  imitative_entrants:
    statement: "Table 1: Imitative entrants, no patents"
    published: 38
    tolerance: 0.5
    fitted: we did not take the imitation_efficiency of NW82, because it gives too few entrants
  imitative_entrants_patents: {statement: "Table 1: Imitative entrants, patents", published: 27, tolerance: 0.5}
  innovative_entrants: {statement: "Table 1: Innovative entrants, no patents", published: 3, tolerance: 0.5}
  innovative_entrants_patents: {statement: "Table 1: Innovative entrants, patents", published: 4, tolerance: 0.5}
  imitation_rate: {statement: "Table 1: Imitation R&D, no patents (%)", published: 0.347, tolerance: 0.0005}
  imitation_rate_patents: {statement: "Table 1: Imitation R&D, patents (%)", published: 0.425, tolerance: 0.0005}
  innovation_rate:
    statement: "Table 1: Innovation R&D, no patents (%)"
    published: 2.914
    tolerance: 0.0005
    fitted: we inferred the starting rate with this number in view
  innovation_rate_patents:
    statement: "Table 1: Innovation R&D, patents (%)"
    published: 2.957
    tolerance: 0.0005
    fitted: we inferred the starting rate with this number in view
  scaled_profit:
    statement: "Table 1: Scaled profit, no patents"
    published: 0.521
    tolerance: 0.001  # The table cuts short the text's 0.5217.
    note: Profit is scaled from the lowest run (0) to the highest (1). Almost any model gives about 0.5, so this says little.
  scaled_profit_patents:
    statement: "Table 1: Scaled profit, patents"
    published: 0.447
    tolerance: 0.0005
    note: Profit is scaled from the lowest run (0) to the highest (1). Almost any model gives about 0.5, so this says little.
  patents_raise_innovators:
    statement: "Table 1: Patents raise innovative entry"
    main: patents bring more innovative entrants
    measure: Change in innovative entrants (firms per run)
    note: The authors stress that Winter (1993) did not find this.
  patents_lower_imitators:
    statement: "Table 1: Patents lower imitative entry"
    main: patents bring fewer imitative entrants
    measure: Change in imitative entrants (firms per run)
  patents_lower_profit:
    statement: "Table 1: Patents lower profits"
    main: patents lower profits
    measure: Change in profit (per unit of capital)
  patents_raise_research:
    statement: "Table 1: Patents raise both kinds of R&D"
    main: patents raise both kinds of R&D
    measure: Change in imitation R&D (percentage points)
    rests_on: the constants with which firms revise their R&D, which the paper leaves out
  only_firms_affected: {statement: "Appendix A: Δ affects the number of firms and nothing else"}
  kruskal_price:
    statement: "Appendix A: Kruskal-Wallis H of price"
    published: 0.394
    tolerance: 0.0005
    fitted: we tried three ways to set up the test, and took the closest
  kruskal_mean_productivity:
    statement: "Appendix A: Kruskal-Wallis H of mean technology"
    published: 0.245
    tolerance: 0.0005
    fitted: we tried three ways to set up the test, and took the closest
  kruskal_firms:
    statement: "Appendix A: Kruskal-Wallis H of firms"
    published: 37.17
    tolerance: 0.005
    fitted: we tried three ways to set up the test, and took the closest
  kruskal_equivalent_firms:
    statement: "Appendix A: Kruskal-Wallis H of equivalent firms"
    published: 11.88
    tolerance: 0.005
    fitted: we tried three ways to set up the test, and took the closest
  zero_delta_exits_richer: {statement: "Figure 8: Firms leave with more capital when Δ = 0"}
  positive_deltas_alike:
    statement: "Figure 8: From 0.05 up, Δ makes little difference to capital at exit"
    main: a performance bonus Δ beyond 0.05 hardly changes capital at exit
    measure: Capital at exit at Δ = 0.05, minus that at 0.95
  regression_intercept:
    {statement: "Appendix A: Intercept of capital at exit against Δ", published: 10.936, tolerance: 0.0005}
  regression_slope: {statement: "Appendix A: Slope of capital at exit against Δ", published: -0.00429, tolerance: 0.000005}
