"""`python -m mgflow` is the `mgflow` command."""

from mgflow.cli import main

main()
