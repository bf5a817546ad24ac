dublint: 1
title: GALILEO Knowledge Repository
description: >-
  The minimum Dublin Core that the members of Georgia's GALILEO Knowledge Repository agree to keep in DSpace, so that
  their records can be aggregated (16 August 2005).
platform: dspace

rules:
  date-format: error
  name-order: warning

# A field with no label or definition here takes those of the `dc` profile.
fields:
  dc.contributor:
    guidance: For a contributor whose role no qualifier covers.
  dc.contributor.advisor:
    label: General advisor
    guidance: DSpace offers it, but theses and dissertations use dc.description.advisor.
  dc.contributor.author: &personal-name
    obligation: required-if-applicable
    guidance: Put the surname first, and use the form of the name that your library has settled on.
    examples: ["Lind, Ada K."]
  dc.contributor.corporatename:
    label: Corporate name
    definition: An organization that wrote the item, or took part in the work across disciplines.
    kind: organization
  dc.contributor.department:
    label: Department
    definition: The academic department in which the work was done.
    guidance: Theses and dissertations must have it.
    examples: [Mechanical Engineering]
    obligation: required-if-applicable
    kind: organization
  dc.contributor.editor: *personal-name
  dc.contributor.illustrator: *personal-name
  dc.contributor.other: *personal-name
  dc.coverage.spatial:
  dc.coverage.temporal:
  dc.creator:
    guidance: Only harvested records have it. Enter an Author instead.
    harvest-only: yes
    use-instead: dc.contributor.author
  dc.date:
    guidance: Prefer a qualified date.
    obligation: discouraged
    date-form: w3cdtf
    rules:
      discouraged-field: {advice: "say which date it is, such as Date issued"}
  dc.date.accessioned:
    guidance: DSpace supplies it.
    examples: ["2005-01-04T18:08:50Z"]
    obligation: required
    supplied: yes
    date-form: w3cdtf
  dc.date.available:
    guidance: DSpace supplies it. It may be a range.
    examples: ["2005-01-04T18:08:50Z"]
    obligation: required
    supplied: yes
    date-form: w3cdtf-or-range
  dc.date.copyright:
    obligation: required-if-applicable
    date-form: w3cdtf
  dc.date.created:
    guidance: Give it only when it differs from the date issued.
    date-form: w3cdtf
    differs-from: dc.date.issued
  dc.date.issued:
    examples: ["2001-01"]
    obligation: required
    date-form: w3cdtf
    rules: {placeholder: error}
  dc.date.submitted:
    guidance: Recommended for theses and dissertations.
    date-form: w3cdtf
  dc.identifier:
    guidance: For an identifier that no qualifier covers. A local collection's own scheme goes in Other identifier.
  dc.identifier.citation:
    definition: Where the work appeared as part of a larger one, such as a journal or a book.
    guidance: A post-print must have it, unless Publisher gives the same information.
    examples: ["The Library Quarterly 71 (January 2001): 1-27"]
    obligation: required-if-applicable
  dc.identifier.govdoc: {obligation: required-if-applicable}
  dc.identifier.isbn: {obligation: required-if-applicable}
  dc.identifier.issn: {obligation: required-if-applicable}
  dc.identifier.sici:
  dc.identifier.ismn: {obligation: required-if-applicable}
  dc.identifier.other:
  dc.identifier.uri:
    guidance: DSpace supplies it.
    examples: ["http://hdl.handle.net/123456789/60"]
    obligation: required
    supplied: yes
  dc.description:
    guidance: For text that no qualifier covers.
  dc.description.abstract: {obligation: recommended}
  dc.description.advisor:
    label: Advisor
    definition: The faculty member who supervised a thesis or dissertation.
    guidance: Theses and dissertations must have it. Georgia Tech lists the rest of the committee here too.
    examples: ["Okoro, Ben"]
    obligation: required-if-applicable
    kind: name
    means: dc.contributor.advisor
  dc.description.committee:
    label: Committee member
    definition: A member of the committee that examined a thesis or dissertation.
    kind: name
    means: dc.contributor.committeemember
  dc.description.degree:
    label: Degree
    definition: The degree that the work earned.
    guidance: Theses and dissertations must have it.
    examples: [Ph.D., M.A., Ed.D.]
    obligation: required-if-applicable
    kind: text
  dc.description.major:
    label: Major
    definition: The student's field of study, for a thesis, dissertation or other student project.
    kind: text
  dc.description.provenance:
    guidance: DSpace supplies three statements, as the item is submitted, approved and made available.
    obligation: required
    supplied: yes
    must-mention: [Submitted, Approved, Made available]
  dc.description.sponsorship: {obligation: recommended-if-applicable}
  dc.description.statementofresponsibility:
  dc.description.tableofcontents:
  dc.description.uri:
  dc.format:
    guidance: For facts about the format that no qualifier covers.
  dc.format.extent:
    guidance: DSpace supplies each file's size in bytes.
    examples: [58266 bytes]
    obligation: required
    supplied: yes
    template: "{file.size} bytes"
  dc.format.medium:
  dc.format.mimetype:
    guidance: DSpace supplies it.
    examples: [application/pdf]
    obligation: required
    supplied: yes
    template: "{file.type}"
  dc.language:
    guidance: For a language that is not given as an ISO code, as in harvested records.
    rules: {language-format: off}
  dc.language.iso:
    guidance: A country code may follow the language's.
    examples: [en_US]
    obligation: required-if-applicable
  dc.publisher:
    guidance: >-
      Georgia Tech names itself here, and repeats the field for other publishers. Other members give the original
      publisher of a work that has appeared before. Aggregation maps each member's use separately.
    examples: [Georgia Institute of Technology, University of Georgia Press]
    obligation: required-if-applicable
  dc.relation:
    guidance: For a connection that no qualifier covers.
  dc.relation.isformatof:
  dc.relation.ispartof:
  dc.relation.ispartofseries: {obligation: required-if-applicable}
  dc.relation.haspart:
  dc.relation.isversionof:
  dc.relation.hasversion:
  dc.relation.isbasedon:
  dc.relation.isreferencedby:
  dc.relation.requires:
  dc.relation.replaces: {obligation: required-if-applicable}
  dc.relation.isreplacedby: {obligation: required-if-applicable}
  dc.relation.uri:
  dc.rights:
    guidance: Use your library's standard wording on use and reproduction.
    examples:
      - &standard-rights >-
        Copyright protected. Unauthorized reproduction or use beyond the exceptions granted by the Fair Use clause of
        U.S. Copyright law may violate federal law.
    obligation: required
    default: *standard-rights
  dc.rights.uri:
  dc.source: &harvested
    guidance: Only harvested records have it.
    harvest-only: yes
  dc.source.uri: *harvested
  dc.subject:
    definition: A keyword that comes from no controlled list.
    obligation: recommended-if-applicable
  dc.subject.classification:
  dc.subject.ddc:
  dc.subject.lcc:
  dc.subject.lcsh:
  dc.subject.mesh:
  dc.subject.other:
  dc.title:
    examples: ["Heat in Thin Films: A Study of Copper, 1954-1965"]
    obligation: required
  dc.title.alternative: {obligation: required-if-applicable}
  dc.type:
    guidance: Choose from your DSpace's menu. Members' menus differ, so a type outside DSpace's own is allowed.
    examples: [Technical Report, Working Paper, Preprint, Video]
    obligation: required
    terms: [Animation, Article, Book, Book chapter, Dataset, Learning Object, Image, "Image, 3-D", Map, Musical Score,
            Plan or blueprint, Preprint, Presentation, "Recording, acoustical", "Recording, musical",
            "Recording, oral", Software, Technical Report, Thesis, Video, Working Paper, Other]
    rules: {unknown-term: note, term-spelling: off}

contexts:
  etd:
    title: Theses and dissertations
    when: {dc.type: [Thesis, Dissertation]}
    fields:
      dc.contributor.department: {obligation: required}
      dc.description.advisor: {obligation: required}
      dc.description.degree: {obligation: required}
      dc.description.committee: {obligation: recommended-if-applicable}
      dc.date.submitted: {obligation: recommended}
      dc.contributor.advisor:
        obligation: not-used
        use-instead: dc.description.advisor
  postprint:
    title: Post-prints
    when: {dc.type: [Postprint, Post-print]}
    fields:
      dc.identifier.citation:
        obligation: required
        one-of: [dc.publisher]
  georgia-tech:
    title: Georgia Tech's records
    fields:
      dc.publisher:
        must-include: [Georgia Institute of Technology]
