"""--jobs"""

from dublint.cli.options import Jobs

__all__ = ["Jobs"]
