"""`python -m qcreport`."""

from qcreport.cli import main

main()
