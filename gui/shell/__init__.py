"""The parts of the main window: its header, sidebar, first page, files and recovery."""
