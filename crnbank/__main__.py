"""`python -m crnbank` is the crnbank command."""

from crnbank.cli.main import main

main()
