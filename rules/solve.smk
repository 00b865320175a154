rule solve:
    """Find and audit each case's schedule."""
    input:
        cases=BATCH / "cases.json",
        before=catalogue.step_before("solve"),
    output:
        touch(BATCH / "solve.done"),
    log:
        BATCH / "solve.log",
    benchmark:
        BATCH / "solve.tsv"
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
        what=catalogue.describe("solve"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m mgflow.workflow solve {input.cases:q} 2> {log:q}"


rule model:
    """Write a case's model as an LP file. No other rule needs it."""
    input:
        request=catalogue.model_request,
    output:
        RESULTS / "{study}" / "{case}" / "model.lp",
    log:
        STUDY / "models" / "{case}.log",
    benchmark:
        STUDY / "models" / "{case}.tsv"
    wildcard_constraints:
        study=catalogue.pattern(catalogue.studies),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=4000,
        runtime=30,
    params:
        python=PYTHON,
    shell:
        "{params.python:q} -m mgflow.workflow model {input.request:q} 2> {log:q}"
