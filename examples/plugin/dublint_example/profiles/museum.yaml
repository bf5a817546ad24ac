dublint: 1
title: The museum's guidelines
extends: dc

rules:
  old-address: error
