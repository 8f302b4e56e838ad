# What the default target builds. Each paper brings the studies that its file lists.
papers: [nelson_winter]
studies: [nw84_morris, nw84_sobol]
