"""`python -m netsched_core`, for where the `netsched` script is not on the path."""

from netsched_core.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
