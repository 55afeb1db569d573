"""`python -m varioport`."""

from varioport.cli import main

if __name__ == "__main__":
    main()
