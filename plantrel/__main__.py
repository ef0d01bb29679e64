"""Run the command line as ``python -m plantrel``."""

from plantrel.cli.main import main

if __name__ == "__main__":
    main()
