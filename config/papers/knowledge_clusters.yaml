title: Knowledge clusters and multidimensional proximity
citation: >-
  Bottai, C. and Iori, M. (2015). Knowledge clusters and multidimensional proximity: an agent-based simulation.
  Working Paper 28/15, Università degli Studi di Torino.
studies: [knowledge_defaults, knowledge_sweeps]
sensitivity: [knowledge_space, knowledge_sobol, knowledge_morris]

published:
  runs: 10
  figure_6_ticks: 200

claims:
  innovative_cluster_more: {statement: "1. Figure 3: innovative firms are in clusters more than traditional ones"}
  innovative_cluster_earlier: {statement: "2. Figure 3: innovative firms cluster earlier"}
  innovative_keep_together: {statement: "3. Figure 4: innovative firms link to their own kind more"}
  innovative_produce_more: {statement: "4. Figure 5: innovative firms produce more knowledge"}
  innovative_need_clusters: {statement: "5. Innovative firms need clusters to innovate"}
  clustered_innovative_lead: {statement: "6. In clusters, innovative firms innovate faster than traditional ones"}
  giant_boosts_innovation:
    statement: "7. Figure 6: a giant component speeds up innovative firms"
    note: Any rate that grows with time would pass.
  component_peaks_early: {statement: "8. Figure 6: the largest component peaks before tick 200", basis: fitted}
  short_ipr_clusters_earlier: {statement: "9. Figures 8 and 9: with short property rights, clusters arise earlier"}
  ipr_has_no_other_effect:
    statement: "10. Figures 7 to 9: property rights have no other effect"
    note: A pass does not rule out a weak trend.
  share_clusters_innovative: {statement: "11. Figure 10: with more innovative firms, they cluster more"}
  share_scatters_traditional: {statement: "12. Figure 10: with more innovative firms, traditional ones cluster less"}
  share_helps_traditional: {statement: "13. Figure 10: with more innovative firms, traditional ones produce more"}
  share_grows_component: {statement: "14. Figure 12: with more innovative firms, the largest component grows"}
  low_radius_scatters_traditional: {statement: "15. Figure 13: at a low smell radius, traditional firms do not cluster"}
  low_radius_idles_innovative:
    statement: "16. Figure 13: at a low smell radius, innovative firms cluster but produce little"
    note: Our reading that a firm without neighbours never tries works in this claim's favour.
  radius_grows_component: {statement: "17. Figure 15: the largest component grows with the smell radius"}
