"""Rules for the faults that cataloguers meet in any collection, whatever its guidelines."""
