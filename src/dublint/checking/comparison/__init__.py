"""Comparing records with each other: repeated identifiers, duplicates and variant spellings."""

from dublint.checking.comparison.clusters import Cluster, Spelling
from dublint.checking.comparison.digest import Digest, Digester
from dublint.checking.comparison.run import RecordComparison, compare_records, same_item_finding

__all__ = ["Cluster", "Digest", "Digester", "RecordComparison", "Spelling", "compare_records", "same_item_finding"]
