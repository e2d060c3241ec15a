"""`python -m qcd` is the `qcd` command."""

from qcd.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
