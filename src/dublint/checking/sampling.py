from dublint.checking.runner import FindingKinds as FindingKinds
