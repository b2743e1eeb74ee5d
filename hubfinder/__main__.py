"""`python -m hubfinder` is the `hubfinder` command."""

from hubfinder.cli import main

main()
