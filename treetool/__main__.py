"""Lets `python -m treetool` run the command line."""

from treetool.cli import main

main()
