# Snakemake reads these defaults by itself, because they lie beside the Snakefile.
nolock: true              # mgflow holds a lock of its own, which a killed run cannot leave behind
rerun-incomplete: true    # a killed run resumes with the same command
keep-going: true          # one study's failure stops no other
show-failed-logs: true
scheduler: greedy         # the jobs are alike, so an integer program for their order only costs time
