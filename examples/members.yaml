# An aggregator's members. Put in your own addresses, then:
#   dublint harvest --members members.yaml --catalog aggregate
dublint-members: 1
profile: galileo            # the catalog's guidelines; every member's records are mapped to them

members:
  harbour:
    title: Harbour College Archive
    url: https://archive.harbour.example/server/oai/request
    profile: snhu           # the member's own guidelines: a built-in name or a file

  mesa:
    title: Mesa Special Collections
    url: https://collections.mesa.example/oai/oai.php
    profile: cswr
    sets: [maps, letters]   # leave it out for the whole repository
    prefix: oai_qdc         # leave it out for the richest format on offer

  ridge:
    title: Ridge Institute of Technology
    url: https://repository.ridge.example/oai/request
    sets: theses
    contexts: etd
    reject-errors: yes
    # mapping: ridge-mapping.yaml
