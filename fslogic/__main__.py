"""`python -m fslogic`."""

from fslogic.cli import main

if __name__ == "__main__":
    main()
