"""The Snakemake workflow's steps, its cache, and the files of a case and of a study."""
