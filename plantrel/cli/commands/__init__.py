"""One command to a module. Each imports its engine when it runs, so start-up stays quick."""
