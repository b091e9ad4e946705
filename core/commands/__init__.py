"""The subcommands. Each module has `register`, and imports what is slow only when it runs."""
