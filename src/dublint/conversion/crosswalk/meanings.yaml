# Where a value goes when the target profile has no field of its meaning. The names are shared meanings, which a
# profile's fields claim with `means`. Each list is in order of preference.

# The same thing under another name or in another notation. Nothing is lost.
same:
  dc.language: [dc.language.iso]
  dc.language.iso: [dc.language]
  dc.language.rfc3066: [dc.language.iso, dc.language]
  thesis.degree.name: [dc.description.degree]
  thesis.degree.discipline: [dc.description.major]
  thesis.degree.department: [dc.contributor.department]

# A less exact meaning that is still true of the value. A qualified field that is not listed goes to its element.
broader:
  dc.title: [dc.title.alternative]  # a second title, where only one is allowed
  dc.title.alternative: [dc.description]  # as a second title, it could be taken for the main one
  dc.subject: [dc.subject.other]
  dc.coverage: [dc.subject]
  dc.identifier: [dc.identifier.other]
  dc.identifier.citation: [dc.description]
  dc.format: [dc.description]
  dc.digspecs: [dc.description]
  dc.relation: [dc.description]
  dc.source: [dc.relation]
  dc.source.uri: [dc.relation.uri, dc.source]
  dc.provenance: [dc.description]
  dcterms.accessrights: [dc.rights]
  dcterms.accrualmethod: [dc.provenance]
  dcterms.conformsto: [dc.relation]
  dcterms.dateaccepted: [dc.date]
  dcterms.educationlevel: [dcterms.audience]
  dcterms.hasformat: [dc.relation]
  dcterms.isrequiredby: [dc.relation]
  dcterms.mediator: [dcterms.audience]
  dcterms.modified: [dc.date]
  dcterms.references: [dc.relation]
  dcterms.valid: [dc.date]
  thesis.degree.name: [dc.description]
  thesis.degree.discipline: [dc.description]
  local.contributinginstitution: [dc.contributor]
  # These tell of the repository's record, not of the item. The deposit history also holds e-mail addresses.
  dc.date.accessioned: []
  dc.date.available: []
  dc.date.updated: []
  dc.description.provenance: []

# A near meaning, which takes one value, and only if it would otherwise be empty.
stand-in:
  dc.date: [dc.date.issued, dc.date.created]
  dc.date.created: [dc.date.issued]
  dc.date.issued: [dc.date.created]

# For a type that is not on the target's list: the terms that are also true of the item.
types:
  Text: [Abstract or Summary, Article, Book, Book chapter, Catalog, Conference paper, Dissertation, Essay, Fiction,
         Honors Project, Journal, Memoir, Newspaper, Non-fiction, Periodical, Poetry, Post-print, Preprint,
         Short Story, Technical Report, Thesis, Working Paper, Yearbook]
  StillImage: [Map, Photograph, Plan or blueprint]
  Image: [StillImage, "Image, 3-D", Photograph]
  MovingImage: [Animation, Video]
  Video: [MovingImage]
  Sound: ["Recording, acoustical", "Recording, musical", "Recording, oral"]
  Dataset: [Statistics]
  InteractiveResource: [Web site]
