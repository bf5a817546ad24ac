dublint: 1
title: Digital Georgetown
description: >-
  Dublin Core for Georgetown University's digital collections. Seven elements are mandatory, and the rest are optional
  but recommended. A project that needs changes extends this profile and overrides single fields.
platform: dspace

# A field with no label or definition here takes those of the `dc` profile. Any qualifier satisfies its element.
fields:
  dc.audience:
    label: Audience
    definition: Who the item is meant for, or useful to.
    obligation: recommended
    one-of: [dc.audience.*]
    means: dcterms.audience
  dc.audience.mediator:
    means: dcterms.mediator
  dc.audience.educationlevel:
    means: dcterms.educationLevel
  dc.contributor:
    definition: A person, organization or service responsible for the item's content.
    guidance: Use a qualifier where the role is known.
    examples: ["Lind, Ada"]
    obligation: required
    one-of: [dc.contributor.*]
  dc.contributor.advisor:
    guidance: Mainly for theses.
  dc.contributor.author:
  dc.contributor.editor:
  dc.contributor.illustrator:
  dc.contributor.other:
  dc.coverage:
    guidance: Prefer Place or Period.
    obligation: recommended
    one-of: [dc.coverage.*]
  dc.coverage.spatial:
  dc.coverage.temporal:
  dc.creator:
    guidance: Only harvested records have it. Enter an Author instead.
    harvest-only: yes
    use-instead: dc.contributor.author
  dc.date:
    guidance: Prefer a qualified date.
    obligation: discouraged
    rules:
      discouraged-field: {advice: "say which date it is, such as Date original"}
  dc.date.accessioned: {supplied: yes}
  dc.date.digital:
    examples: ["2008-03-14"]
    obligation: required
  dc.date.original: {obligation: required-if-applicable}
  dc.date.available:
    guidance: It may be a range.
  dc.date.copyright:
  dc.date.created:
    guidance: Give it only when it differs from the date issued.
    differs-from: dc.date.issued
  dc.date.issued:
  dc.date.submitted:
    guidance: Recommended for theses and dissertations.
  dc.identifier:
    guidance: For an identifier that no qualifier covers. A local collection's own scheme goes in Other identifier.
    examples: [hall-0042]
    obligation: required
    one-of: [dc.identifier.*]
  dc.identifier.citation:
    definition: Where the work appeared as part of a larger one, such as a journal or a book.
  dc.identifier.govdoc:
  dc.identifier.isbn:
  dc.identifier.issn:
  dc.identifier.sici:
  dc.identifier.ismn:
  dc.identifier.other:
  dc.identifier.uri:
  dc.description:
    guidance: For text that no qualifier covers.
    obligation: recommended
    one-of: [dc.description.*]
  dc.description.abstract:
  dc.description.provenance:
    label: Custody history
    definition: Who has kept the item since it was made, and what they changed.
  dc.description.sponsorship:
  dc.description.statementofresponsibility:
  dc.description.tableofcontents:
  dc.description.uri:
  dc.format:
    guidance: For facts about the format that no qualifier covers.
    obligation: required
    one-of: [dc.format.*]
  dc.format.extent:
  dc.format.medium:
  dc.format.mimetype:
    examples: [image/jpeg]
    template: "{file.type}"
  dc.language:
    guidance: For a language that is not given as an ISO code, as in harvested records.
    obligation: recommended
    one-of: [dc.language.*]
    rules: {language-format: off}
  dc.language.iso:
    guidance: A country code may follow the language's.
    examples: [en_US]
  dc.provenance: {obligation: recommended}
  dc.publisher: {obligation: recommended}
  dc.relation:
    guidance: For a connection that no qualifier covers.
    obligation: recommended
    one-of: [dc.relation.*]
  dc.relation.isformatof:
  dc.relation.ispartof:
  dc.relation.ispartofseries:
  dc.relation.haspart:
  dc.relation.isversionof:
  dc.relation.hasversion:
  dc.relation.isbasedon:
  dc.relation.isreferencedby:
  dc.relation.requires:
  dc.relation.replaces:
  dc.relation.isreplacedby:
  dc.relation.uri:
  dc.rights:
    obligation: recommended
    one-of: [dc.rights.uri]
  dc.rights.uri:
  dc.rightsHolder:
    obligation: recommended
    means: dc.rights.holder
  dc.source: &harvested
    guidance: Only harvested records have it.
    harvest-only: yes
  dc.source.uri: *harvested
  dc.subject:
    definition: A keyword that comes from no controlled list.
    guidance: Take subjects from a controlled vocabulary where you can, and add keywords to help searching.
    obligation: required
    one-of: [dc.subject.*]
    only-if:
      any:
        - has: dc.subject.lcsh
        - has: dc.subject.mesh
        - has: dc.subject.other
        - has: dc.subject.ddc
        - has: dc.subject.lcc
        - has: dc.subject.classification
    rules:
      only-if: {severity: note, advice: "the record has only keywords, so add a term from a controlled vocabulary"}
  dc.subject.classification:
  dc.subject.ddc:
  dc.subject.lcc:
  dc.subject.lcsh:
    examples: [College buildings]
  dc.subject.mesh:
  dc.subject.other:
  dc.title:
    examples: ["The Old Hall, North Front"]
    obligation: required
  dc.title.alternative:
  dc.type: {obligation: recommended}

contexts:
  thesis:
    title: Theses and dissertations
    when: {dc.type: [Thesis, Dissertation]}
    fields:
      dc.date.submitted: {obligation: recommended}
