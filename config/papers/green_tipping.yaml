title: Tipping in green consumption
citation: >-
  A Two-Firm Agent-Based Model of Green Consumption and Tipping Dynamics. Narrative documentation of the CoMSES model
  "Green Consumption Tipping Point" 1.1.0, with the author's result files at github.com/mariolorien/tipping-point
  (commit 7505c92).
preface: >-
  Households split their purchases between a greener and a browner firm. A run tips if the greener firm's share stays
  at or above a threshold of 0.65 for ten cycles. Its end share is that firm's mean share over the last 20 cycles.
  The documentation gives equations but no results. The parameter values, the seeds and the numbers to match come from
  the author's code and result files. All the other experiments are ours.
studies: [tipping_scenarios, tipping_sweeps, tipping_map]
sensitivity: [tipping_assumed, tipping_assumed_sweeps, tipping_space, tipping_sobol, tipping_morris]

published:
  # Summaries of the author's runs with seeds 1 to 20: the end share's mean and SD, the mean gap, and runs that tip.
  decimals: 6
  scenarios:
    no policy: {end_share: 0.534866, sd: 0.000404, gap: 0.000000, tipped: 0}
    lasting policy: {end_share: 0.655080, sd: 0.020557, gap: 0.120214, tipped: 20}
    withdrawn at 60 of 100: {end_share: 0.530683, sd: 0.013120, gap: -0.004183, tipped: 20}
    withdrawn at 90 of 100: {end_share: 0.604664, sd: 0.017039, gap: 0.069798, tipped: 20}
    withdrawn at 90 of 130: {end_share: 0.535104, sd: 0.005652, gap: 0.000238, tipped: 20}
    habit rate 0.1: {end_share: 0.531310, sd: 0.010528, gap: -0.003555, tipped: 20}
    habit rate 0.3: {end_share: 0.539274, sd: 0.007308, gap: 0.004408, tipped: 20}
    habit rate 0.7: {end_share: 0.534439, sd: 0.005821, gap: -0.000427, tipped: 20}
    habit weight 0.3: {end_share: 0.533588, sd: 0.009901, gap: 0.000323, tipped: 20}
    habit weight 0.7: {end_share: 0.535807, sd: 0.007305, gap: -0.000950, tipped: 20}
    peer weight 0.3: {end_share: 0.527698, sd: 0.003329, gap: -0.001101, tipped: 20}
    peer weight 0.7: {end_share: 0.538429, sd: 0.003611, gap: -0.002716, tipped: 20}
    logistic peers: {end_share: 0.533439, sd: 0.031971, gap: -0.018820, tipped: 20}

claims:
  no_policy: {statement: "Result files: No policy", published: 0.534866}
  lasting_policy:
    statement: "Result files: A lasting tax and subsidy"
    published: 0.655080
    main: a lasting tax and subsidy lift the greener firm's share to 0.655
    measure: End share on the author's seeds
  withdrawals: {statement: "Result files: Three withdrawals of the policy"}
  variations: {statement: "Result files: Seven variations of habit and peers"}
  logistic_peers:
    statement: "Result files: A logistic peer signal"
    published: 0.533439
    fitted: the files do not record the signal's midpoint and steepness, so we recovered them from these results
  same_seed: {statement: "Section 12: The same seed and parameters give the same run", kind: check}
  non_linear:
    statement: "Section 1: The model can give non-linear transitions"
    main: the market can respond non-linearly
    measure: Largest step of a sweep, as a multiple of its mean step
    note: The multiple depends on how far we sweep. Where the first step is the largest, the curve bends but does not jump.
  combination:
    statement: "Section 1: Habit, peers and price adaptation combined can tip the market"
    main: habit, peers and adapting prices can together tip the market
    measure: Share of runs that tip under the author's policy
  stable_shift:
    statement: "Section 8: Tipping marks a stable shift, not a passing one"
    main: tipping marks a stable shift
    measure: Share of tipped runs that end above the threshold, in the worst case
    rests_on: the author's own rule, which counts ten cycles above the threshold as tipping even if the share then falls back
