rule figures:
    """Draw each case's figures and write its report.html."""
    input:
        cases=BATCH / "cases.json",
        before=catalogue.step_before("figures"),
    output:
        touch(BATCH / "figures.done"),
    log:
        BATCH / "figures.log",
    benchmark:
        BATCH / "figures.tsv"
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
        what=catalogue.describe("figures"),
    message:
        "{params.what}"
    shell:
        "{params.python:q} -m mgflow.workflow figures {input.cases:q} 2> {log:q}"


rule summarise:
    """Write a study's table and report. A case that failed is a row like any other."""
    input:
        plan=catalogue.plan_file,
        batches=catalogue.finished_batches,
    output:
        table=RESULTS / "{study}" / "summary.csv",
        dataset=RESULTS / "{study}" / "summary.nc",
        page=RESULTS / "{study}" / "report.html",
    log:
        STUDY / "summarise.log",
    benchmark:
        STUDY / "summarise.tsv"
    wildcard_constraints:
        study=catalogue.pattern(catalogue.studies),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        python=PYTHON,
    message:
        "{wildcards.study}: table and report"
    shell:
        "{params.python:q} -m mgflow.workflow summarise {input.plan:q} 2> {log:q}"


rule verify:
    """Fail the run, once all else is written, if a case crashed or failed its audit."""
    input:
        rules.summarise.output,
    output:
        touch(STUDY / "verified"),
    log:
        STUDY / "verify.log",
    benchmark:
        STUDY / "verify.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=200,
        runtime=5,
    params:
        python=PYTHON,
        work=catalogue.study_work,
    message:
        "{wildcards.study}: looking for failed cases"
    shell:
        "{params.python:q} -m mgflow.workflow verify {params.work:q} 2> {log:q}"
