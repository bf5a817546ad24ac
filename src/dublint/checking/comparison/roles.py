from dublint.checking.comparison.identity import Roles as Roles
