"""`python -m shopwright` is the `shopwright` command."""

from shopwright.apps.cli import main

if __name__ == "__main__":
    main()
