"""Comparing records with each other: repeated identifiers, duplicates and variant spellings."""

from dublint.checking.comparison.run import compare_records, find_variants, same_item_finding
from dublint.checking.comparison.spellings import Cluster, Spelling

__all__ = ["Cluster", "Spelling", "compare_records", "find_variants", "same_item_finding"]
