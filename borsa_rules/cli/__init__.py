"""The `borsa-rules` command: one module for each subcommand."""
