dublint: 1
title: Dublin Core
description: >-
  The 15 Dublin Core elements, DCMI Terms and DSpace's stock registry. Only a title is required. Every other
  profile takes a field's label, definition and kind from here unless it gives its own.

fields:
  dc.title:
    label: Title
    columns: [Titles, Main title, Item title, Object title]
    definition: The name by which the item is known.
    kind: title
    obligation: required
  dc.title.alternative:
    label: Alternative title
    columns: [Alternate title, Other title, Other titles, Title alternative, Variant title, Alternative]
    definition: Another name for the item, such as a translation or a short form.
    kind: title
  dc.creator:
    label: Creator
    columns: [Creators, Photographer, Artist]
    definition: The person or body that made the item.
    kind: name
    means: dc.contributor.author
  dc.contributor: {label: Contributor, columns: [Contributors], kind: name, definition: Someone else who had a hand in the item.}
  dc.contributor.author: {label: Author, columns: [Authors], kind: name, definition: The person or body that wrote the item.}
  dc.contributor.advisor: {label: Advisor, columns: [Advisors, Adviser, Supervisor], kind: name, definition: The person who supervised a thesis or project.}
  dc.contributor.editor: {label: Editor, columns: [Editors], kind: name, definition: The person or body that edited the item.}
  dc.contributor.illustrator: {label: Illustrator, kind: name, definition: The person who made the item's pictures.}
  dc.contributor.other: {label: Other contributor, kind: name, definition: A contributor whose role has no field of its own.}
  dc.subject: {label: Subject, columns: [Subjects, Keyword, Keywords], kind: subject, definition: What the item is about.}
  dc.subject.classification: {label: Classification, kind: identifier, definition: A class number from a local scheme.}
  dc.subject.ddc: {label: Dewey number, kind: identifier, definition: A class number from the Dewey Decimal Classification.}
  dc.subject.lcc: {label: LC class number, kind: identifier, definition: A class number from the Library of Congress Classification.}
  dc.subject.lcsh: {label: LC subject heading, columns: [LCSH], kind: subject, definition: A heading from Library of Congress Subject Headings.}
  dc.subject.mesh: {label: MeSH heading, columns: [MeSH], kind: subject, definition: A heading from Medical Subject Headings.}
  dc.subject.other: {label: Local subject, kind: subject, definition: A term from the library's own subject list.}
  dc.description: {label: Description, kind: prose, definition: Free text about the item.}
  dc.description.abstract: {label: Abstract, columns: [Summary], kind: prose, definition: A summary of the item's content.}
  dc.description.provenance: {label: Deposit history, kind: prose, definition: "The repository's log of who submitted, approved and released the item."}
  dc.description.sponsorship: {label: Sponsorship, columns: [Sponsor, Funder], kind: prose, definition: Who funded or commissioned the work.}
  dc.description.statementofresponsibility: {label: Statement of responsibility, kind: prose, definition: The credits as a MARC record transcribes them.}
  dc.description.tableofcontents: {label: Table of contents, kind: prose, definition: "The item's chapters or parts, in order."}
  dc.description.uri: {label: Description URI, kind: uri, definition: The address of a description kept elsewhere.}
  dc.description.version: {label: Version, definition: "Which version of the work this is, such as the accepted manuscript."}
  dc.publisher: {label: Publisher, columns: [Publishers], kind: organization, definition: The body that issued the item.}
  dc.date: {label: Date, columns: [Year], kind: date, definition: A date in the item's life that no narrower field covers.}
  dc.date.accessioned: {label: Date accessioned, kind: date, supplied: yes, definition: When the repository took the item in.}
  dc.date.available: {label: Date available, kind: date, supplied: yes, definition: When the public could first see the item.}
  dc.date.copyright: {label: Copyright date, kind: date, definition: The date in the item's copyright notice.}
  # CONTENTdm's own "Date created" column dates the record. Its reader sets that one aside.
  dc.date.created: {label: Date created, columns: [Creation date], kind: date, definition: When the item was made.}
  dc.date.issued: {label: Date issued, columns: [Issue date, Publication date, Date published, Date of publication], kind: date, definition: When the item was published.}
  dc.date.submitted: {label: Date submitted, kind: date, definition: When a thesis or paper was handed in.}
  dc.date.updated: {label: Date updated, kind: date, definition: When the item was last changed by a remote deposit.}
  dc.date.original: {label: Date original, columns: [Original date], kind: date, means: dc.date.created, definition: When the original of a digitized item was made.}
  dc.date.digital: {label: Date digital, columns: [Date digitized, Digital date], kind: date, definition: When the digital version was made.}
  dc.type: {label: Type, columns: [Types, Resource type, Item type], definition: The kind or genre of the item.}
  dc.format: {label: Format, kind: format, definition: "The item's file format, material or dimensions."}
  dc.format.extent: {label: Extent, columns: [File size], definition: How large or how long the item is.}
  dc.format.medium: {label: Medium, definition: What the item is physically made of.}
  # Not "Media type": in real sheets that heading more often holds "Color print" than image/jpeg.
  dc.format.mimetype: {label: MIME type, kind: media-type, definition: The registered media type of a file.}
  dc.identifier: {label: Identifier, columns: [Identifiers, Resource identifier], kind: identifier, definition: A number or code that singles the item out.}
  dc.identifier.citation: {label: Citation, columns: [Bibliographic citation], kind: prose, definition: How to cite the item or the publication that it appeared in.}
  dc.identifier.doi: {label: DOI, kind: doi, definition: The item's Digital Object Identifier.}
  dc.identifier.govdoc: {label: Government document number, kind: identifier, definition: The number that a government gave its publication.}
  dc.identifier.handle: {label: Handle, kind: handle, definition: The item's identifier in the Handle System.}
  dc.identifier.eissn: {label: Electronic ISSN, kind: issn, means: dc.identifier.issn, definition: The ISSN of a serial's online edition.}
  dc.identifier.isbn: {label: ISBN, kind: isbn, definition: The book's International Standard Book Number.}
  dc.identifier.ismn: {label: ISMN, kind: ismn, definition: The score's International Standard Music Number.}
  dc.identifier.issn: {label: ISSN, kind: issn, definition: The serial's International Standard Serial Number.}
  dc.identifier.openalex: {label: OpenAlex identifier, kind: identifier, definition: The item's number in OpenAlex.}
  dc.identifier.orcid: {label: ORCID iD, columns: [ORCID], kind: orcid, definition: The ORCID iD of an author.}
  dc.identifier.other: {label: Other identifier, columns: [Local identifier], kind: identifier, definition: A number from a scheme that a local collection uses.}
  dc.identifier.scopus: {label: Scopus identifier, kind: identifier, definition: The item's number in Scopus.}
  dc.identifier.sici: {label: SICI, kind: sici, definition: The article's Serial Item and Contribution Identifier.}
  dc.identifier.slug: {label: Slug, kind: identifier, definition: The name that a remote deposit proposed for the item's address.}
  dc.identifier.uri: {label: URI, kind: uri, supplied: yes, definition: "The item's permanent address, usually a Handle."}
  dc.source: {label: Source, kind: prose, definition: The original that the item was made from.}
  dc.source.uri: {label: Source URI, kind: uri, definition: The address of the original that the item was made from.}
  dc.language: {label: Language, columns: [Languages], kind: language, definition: "A language that the item is in, by name or code."}
  dc.language.iso: {label: Language code, kind: language-code, definition: "A language that the item is in, as an ISO 639 code."}
  dc.language.rfc3066: {label: Language tag, kind: language-code, definition: "A language that the item is in, as an Internet language tag."}
  dc.relation: {label: Relation, kind: prose, definition: Another item that this one is connected with.}
  dc.relation.haspart: {label: Has part, definition: An item contained in this one.}
  dc.relation.hasversion: {label: Has version, definition: A later version or adaptation of this item.}
  dc.relation.isbasedon: {label: Is based on, definition: The work that this item draws on.}
  dc.relation.isformatof: {label: Is format of, definition: The same content in another form.}
  dc.relation.ispartof: {label: Is part of, definition: The larger item or collection that contains this one.}
  dc.relation.ispartofseries: {label: Series, definition: "The series and the item's number in it, as Name;Number."}
  dc.relation.isreferencedby: {label: Is referenced by, definition: An item that cites this one.}
  dc.relation.isreplacedby: {label: Is replaced by, definition: The item that supersedes this one.}
  dc.relation.isversionof: {label: Is version of, definition: The earlier work that this item is a version of.}
  dc.relation.replaces: {label: Replaces, definition: The item that this one supersedes.}
  dc.relation.requires: {label: Requires, definition: "What is needed to use the item, such as software."}
  dc.relation.uri: {label: Related URI, kind: uri, definition: The address of a related item.}
  dc.coverage: {label: Coverage, kind: subject, definition: The place or period that the item deals with.}
  dc.coverage.spatial: {label: Place, columns: [Spatial coverage, Spatial], kind: subject, definition: The place that the item deals with.}
  dc.coverage.temporal: {label: Period, columns: [Temporal coverage, Temporal, Time period], definition: The period that the item deals with.}
  dc.rights: {label: Rights, columns: [Rights management, Rights statement, Copyright], kind: prose, definition: Who may use the item and how.}
  dc.rights.holder: {label: Rights holder, kind: name, definition: The person or body that owns the rights.}
  dc.rights.license: {label: License, columns: [Licence], kind: prose, definition: The licence under which the item is offered.}
  dc.rights.uri: {label: Rights URI, kind: uri, definition: The address of a licence or a standard rights statement.}
  dc.provenance: {label: Provenance, kind: prose, definition: Who has owned or kept the item over time.}

  dcterms.abstract: {label: Abstract, kind: prose, means: dc.description.abstract}
  dcterms.accessRights: {label: Access rights, kind: prose, definition: Who is allowed to see the item.}
  dcterms.accrualMethod: {label: Accrual method, definition: How the item came into the collection.}
  dcterms.accrualPeriodicity: {label: Accrual periodicity, definition: How often a collection is added to.}
  dcterms.accrualPolicy: {label: Accrual policy, definition: What decides additions to a collection.}
  dcterms.alternative: {label: Alternative title, kind: title, means: dc.title.alternative}
  dcterms.audience: {label: Audience, definition: Who the item is meant for.}
  dcterms.available: {label: Date available, kind: date, means: dc.date.available}
  dcterms.bibliographicCitation: {label: Citation, kind: prose, means: dc.identifier.citation}
  dcterms.conformsTo: {label: Conforms to, definition: A standard that the item follows.}
  dcterms.contributor: {label: Contributor, kind: name, means: dc.contributor}
  dcterms.coverage: {label: Coverage, kind: subject, means: dc.coverage}
  dcterms.created: {label: Date created, kind: date, means: dc.date.created}
  dcterms.creator: {label: Creator, kind: name, means: dc.contributor.author}
  dcterms.date: {label: Date, kind: date, means: dc.date}
  dcterms.dateAccepted: {label: Date accepted, kind: date, definition: When a thesis or article was accepted.}
  dcterms.dateCopyrighted: {label: Copyright date, kind: date, means: dc.date.copyright}
  dcterms.dateSubmitted: {label: Date submitted, kind: date, means: dc.date.submitted}
  dcterms.description: {label: Description, kind: prose, means: dc.description}
  dcterms.educationLevel: {label: Education level, definition: The stage of schooling that the item suits.}
  dcterms.extent: {label: Extent, means: dc.format.extent}
  dcterms.format: {label: Format, kind: format, means: dc.format}
  dcterms.hasFormat: {label: Has format, definition: A later form of this item with the same content.}
  dcterms.hasPart: {label: Has part, means: dc.relation.haspart}
  dcterms.hasVersion: {label: Has version, means: dc.relation.hasversion}
  dcterms.identifier: {label: Identifier, kind: identifier, means: dc.identifier}
  dcterms.instructionalMethod: {label: Instructional method, definition: The way of teaching that the item supports.}
  dcterms.isFormatOf: {label: Is format of, means: dc.relation.isformatof}
  dcterms.isPartOf: {label: Is part of, means: dc.relation.ispartof}
  dcterms.isReferencedBy: {label: Is referenced by, means: dc.relation.isreferencedby}
  dcterms.isReplacedBy: {label: Is replaced by, means: dc.relation.isreplacedby}
  dcterms.isRequiredBy: {label: Is required by, definition: An item that can't be used without this one.}
  dcterms.issued: {label: Date issued, kind: date, means: dc.date.issued}
  dcterms.isVersionOf: {label: Is version of, means: dc.relation.isversionof}
  dcterms.language: {label: Language, kind: language, means: dc.language}
  dcterms.license: {label: License, kind: prose, means: dc.rights.license}
  dcterms.mediator: {label: Mediator, definition: "Who brings the item to its audience, such as a teacher."}
  dcterms.medium: {label: Medium, means: dc.format.medium}
  dcterms.modified: {label: Date modified, kind: date, definition: When the item was last changed.}
  dcterms.provenance: {label: Provenance, kind: prose, means: dc.provenance}
  dcterms.publisher: {label: Publisher, kind: organization, means: dc.publisher}
  dcterms.references: {label: References, kind: prose, definition: A work that the item cites.}
  dcterms.relation: {label: Relation, kind: prose, means: dc.relation}
  dcterms.replaces: {label: Replaces, means: dc.relation.replaces}
  dcterms.requires: {label: Requires, means: dc.relation.requires}
  dcterms.rights: {label: Rights, kind: prose, means: dc.rights}
  dcterms.rightsHolder: {label: Rights holder, kind: name, means: dc.rights.holder}
  dcterms.source: {label: Source, kind: prose, means: dc.source}
  dcterms.spatial: {label: Place, kind: subject, means: dc.coverage.spatial}
  dcterms.subject: {label: Subject, kind: subject, means: dc.subject}
  dcterms.tableOfContents: {label: Table of contents, kind: prose, means: dc.description.tableofcontents}
  dcterms.temporal: {label: Period, means: dc.coverage.temporal}
  dcterms.title: {label: Title, kind: title, means: dc.title}
  dcterms.type: {label: Type, means: dc.type}
  dcterms.valid: {label: Date valid, kind: date, definition: When the item is or was in force.}

  # DSpace's OpenAIRE output puts these in place of the Dublin Core elements, even inside oai_dc.
  datacite.title: {label: Title, kind: title, means: dc.title}
  datacite.creator: {label: Creator, kind: name, means: dc.contributor.author}
  datacite.contributor: {label: Contributor, kind: name, means: dc.contributor}
  datacite.subject: {label: Subject, kind: subject, means: dc.subject}
