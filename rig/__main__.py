"""`python -m rig` is the `airrig` command."""

from rig.cli.app import main

main()
