# A job runs one step for a batch of cases. Each case is cached by itself, so a batch holds only cases with work due.


rule prepare:
    """Read each case's site and data files."""
    input:
        cases=BATCH / "cases.json",
    output:
        touch(BATCH / "prepare.done"),
    log:
        BATCH / "prepare.log",
    benchmark:
        BATCH / "prepare.tsv"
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
        what=catalogue.describe("prepare"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m mgflow.workflow prepare {input.cases:q} 2> {log:q}"


rule scenarios:
    """Make each case's outages, forecast samples or failures."""
    input:
        cases=BATCH / "cases.json",
        before=catalogue.step_before("scenarios"),
    output:
        touch(BATCH / "scenarios.done"),
    log:
        BATCH / "scenarios.log",
    benchmark:
        BATCH / "scenarios.tsv"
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
        what=catalogue.describe("scenarios"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m mgflow.workflow scenarios {input.cases:q} 2> {log:q}"
