"""`python -m transecta_service`, the same as the `transecta` command."""

from transecta_service.cli import main

main()
