"""Comparing records with each other: repeated identifiers, duplicates and variant spellings."""

from dublint.engine.consistency.clusters import Cluster, Form
from dublint.engine.consistency.comparison import Consistency
from dublint.engine.consistency.digest import Digest, Digester

__all__ = ["Cluster", "Consistency", "Digest", "Digester", "Form"]
