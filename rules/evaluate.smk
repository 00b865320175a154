rule evaluate:
    """Add the cost of resilience and the method's own checks, and write each case's result files."""
    input:
        cases=BATCH / "cases.json",
        before=catalogue.step_before("evaluate"),
    output:
        touch(BATCH / "evaluate.done"),
    log:
        BATCH / "evaluate.log",
    benchmark:
        BATCH / "evaluate.tsv"
    group:
        "batch"
    conda:
        ENVIRONMENT
    threads: catalogue.solver_threads
    resources:
        mem_mb=4000,
        runtime=catalogue.solver_minutes,
    params:
        python=PYTHON,
        what=catalogue.describe("evaluate"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m mgflow.workflow evaluate {input.cases:q} 2> {log:q}"


rule stress:
    """Put each plan through an unannounced outage at every start."""
    input:
        cases=BATCH / "cases.json",
        before=catalogue.step_before("stress"),
    output:
        touch(BATCH / "stress.done"),
    log:
        BATCH / "stress.log",
    benchmark:
        BATCH / "stress.tsv"
    group:
        "batch"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=catalogue.other_minutes,
    params:
        python=PYTHON,
        what=catalogue.describe("stress"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m mgflow.workflow stress {input.cases:q} 2> {log:q}"


rule compare:
    """Set the methods side by side on one site, as `mgflow compare` does."""
    input:
        request=catalogue.comparison_request,
    output:
        RESULTS / "{study}" / "report.html",
    log:
        STUDY / "compare.log",
    benchmark:
        STUDY / "compare.tsv"
    wildcard_constraints:
        study=catalogue.pattern(catalogue.comparisons),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=4000,
        runtime=120,
    params:
        python=PYTHON,
    message:
        "{wildcards.study}: comparison"
    shell:
        "{params.python:q} -m mgflow.workflow compare {input.request:q} 2> {log:q}"
