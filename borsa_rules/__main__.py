"""Runs the command as `python -m borsa_rules`."""

from borsa_rules.cli.app import main

if __name__ == "__main__":
    main()
