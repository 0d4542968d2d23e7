"""`python -m schedround`."""

from schedround.cli import main

if __name__ == "__main__":
    main()
