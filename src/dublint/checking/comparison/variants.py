from dublint.checking.comparison.run import find_variants as find_variants
