"""The subcommands. Each module has `register`, and is loaded only when its command is given."""
