# mgflow's workflow: `snakemake --cores all` builds every study of config/config.yaml. See docs/workflow.md.
from pathlib import Path

from mgflow.workflow.catalogue import Catalogue, job_python

# `mgflow run`, or a --configfile that lists studies, takes the place of the shipped configuration.
ROOT = Path()
if "studies" not in config:
    ROOT = Path(workflow.basedir)

    configfile: ROOT / "config" / "config.yaml"


catalogue = Catalogue(config, ROOT, workflow)
RESULTS = catalogue.results
STUDY = catalogue.work / "studies" / "{study}"
BATCH = catalogue.work / "studies" / "{work}" / "batches" / "{batch}"
ENVIRONMENT = str(Path(workflow.basedir) / "environment.yml")
PYTHON = job_python(workflow)


wildcard_constraints:
    study="[^/]+",
    case="[^/]+",
    work="[^/]+",
    batch="[^/]+",


rule all:
    localrule: True
    input:
        catalogue.targets(*catalogue.default, *catalogue.comparisons),


rule optional:
    localrule: True
    input:
        catalogue.targets(*catalogue.optional),


include: "rules/prepare.smk"
include: "rules/solve.smk"
include: "rules/evaluate.smk"
include: "rules/report.smk"


# Each study is a target by its name.
for title in [*catalogue.studies, *catalogue.comparisons]:
    if not workflow.is_rule(title):

        rule:
            name:
                title
            localrule: True
            input:
                catalogue.targets(title),
