dublint-mapping: 1
title: Harbour College, for the shared repository
description: >-
  This member puts its own name in Publisher on every record, next to the publisher of any earlier edition. Other
  members keep Publisher for the earlier edition alone. In the shared repository the college is a corporate name.

steps:
  - rename: dc.publisher
    only: [Harbour College, Harbour College Library]
    to: dc.contributor.corporatename

  - translate: dc.contributor.corporatename
    terms:
      Harbour College Library: Harbour College
