# What the default target builds. Each paper brings the studies that its file lists.
papers: [nelson_winter, forest_commons, green_cluster, green_tipping, knowledge_clusters]
studies: [nw84_morris, nw84_sobol]
