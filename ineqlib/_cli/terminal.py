"""How a command tells its progress, which is kept apart from its results."""

import sys


def tell(message: str) -> None:
    """Write a line to the standard error at once."""
    sys.stderr.write(f"{message}\n")
    sys.stderr.flush()
