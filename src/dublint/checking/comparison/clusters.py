from dublint.checking.comparison.spellings import Cluster as Cluster
from dublint.checking.comparison.spellings import Spelling as Spelling
