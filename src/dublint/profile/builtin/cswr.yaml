dublint: 1
title: Center for Southwest Research
description: >-
  Dublin Core for the CONTENTdm collections of the University of New Mexico's Center for Southwest Research, built on
  the Collaborative Digitization Program's best practices. A compound object is described once, as a whole; each of
  its pages needs only a title and an identifier. Extra fields are allowed, but may not migrate to other systems.
platform: contentdm
separator: none

rules:
  date-format: error
  unknown-column: {advice: "extra fields are allowed, but may not migrate to other systems"}
  same-item-title: warning

fields:
  dc.title:
    label: Title
    definition: The name of the object, or of one of its pages.
    rationale: One title in every database lets readers see that two records are the same item.
    guidance: >-
      Leave out an initial article. Use the title that the item has in the Center's other databases, shortened if it
      is too long for CONTENTdm to show. A page takes its object's title and its own number, as in “, p.001”.
    examples: ["Survey of the River Bed near San Marcial, N.M."]
    obligation: required
    level: both
    kind: title
    max-length: 150
    page-template: "{object.dc.title}, p.{page}"
    rules:
      initial-article: warning
      length: {severity: note, advice: "CONTENTdm shows long titles badly, so shorten it if you can"}
  dc.creator:
    label: Creator
    definition: The person or body that made the original.
    guidance: Take the name from the LC Name Authority File, or form it by DACS or AACR2.
    examples: [United States. Soil Conservation Service]
    obligation: required-if-applicable
    level: object
    kind: name
  dc.subject:
    label: Subject
    definition: What the object is about.
    guidance: >-
      Prefer Library of Congress Subject Headings; terms from the Art and Architecture Thesaurus or the Thesaurus for
      Graphic Materials may be added. Put them all in one cell, with a semicolon and a space between them.
    examples: [San Marcial (N.M.), Floods -- Rio Grande Valley]
    obligation: required
    level: object
    kind: subject
    separator: "; "
  dc.description:
    label: Description
    definition: The content of the digital object, or of one page.
    guidance: A page's transcript or OCR text can go here. What only the original shows belongs in Source.
    examples: [A report on the river bed after the flood.]
    obligation: required
    kind: prose
  dc.publisher:
    label: Publisher
    definition: The body that makes the digital object available.
    guidance: Nearly always the default.
    examples: [&publisher "Center for Southwest Research, University Libraries, University of New Mexico"]
    obligation: required
    kind: organization
    default: *publisher
    rules: {differs-from-default: note}
  dc.contributor:
    label: Contributor
    definition: An editor, transcriber, illustrator or other helper who is not the author.
    obligation: recommended-if-applicable
    kind: name
  dc.date.original:
    label: Date Original
    definition: When the original was made.
    guidance: Write YYYY-MM-DD, or as much of it as is known. With no date, leave it empty; do not write “undated”.
    examples: ["1937-06-01"]
    obligation: required-if-applicable
    level: object
    kind: date
    date-form: year-month-day
  dc.date.digital:
    label: Date Digital
    definition: When the digital object was made.
    guidance: Write YYYY-MM-DD.
    examples: ["2006-11-23"]
    obligation: required
    level: object
    kind: date
    date-form: year-month-day
  dc.type:
    label: Type
    definition: The broad kind of object.
    guidance: Choose a term of the DCMI Type Vocabulary.
    examples: [Text, StillImage]
    obligation: required
    level: object
    terms: [Collection, Dataset, Event, Image, InteractiveResource, Interactive Resource, MovingImage, Moving Image,
            PhysicalObject, Physical Object, Service, Software, Sound, StillImage, Still Image, Text]
  dc.format:
    label: Format
    definition: The media type of the digital file.
    guidance: Its size or duration may follow, after the label “[Extent]”.
    examples: [video/quicktime, "image/jp2 [Extent] 105 KB"]
    obligation: required
    kind: media-type-and-extent
    template: "{file.type}"
    rules: {media-type: error}
  dc.digSpecs:
    label: Digitization Specifications
    definition: How the original was digitized.
    guidance: Give the scanner, the resolution and the bit depth.
    examples: ["Scanned on Epson1640XL, 600 ppi, 8 bit"]
    obligation: required
    level: object
    kind: prose
  dc.identifier:
    label: Resource Identifier
    definition: The name of the digital file.
    guidance: CONTENTdm's Template Creator can fill it from the file name on import.
    examples: [survey01.jp2]
    obligation: required
    level: both
    kind: identifier
    template: "{file.name}"
  dc.source:
    label: Source
    definition: What the original is like and where it is kept, so far as the digital object does not show it.
    examples: ["Pencil on linen. Scale: 1 mile = 1 inch. MSS 12 BC, Folder 4"]
    obligation: recommended-if-applicable
    kind: prose
  dc.language:
    label: Language
    definition: The languages of the object.
    guidance: Write their names in one cell, with a semicolon and a space between them.
    examples: [English, Spanish]
    obligation: recommended-if-applicable
    level: object
    kind: language-name
    separator: "; "
    rules: {language-format: warning}
  dc.relation:
    label: Relation
    definition: The collection that the original belongs to.
    guidance: Give the collection's title and number, and the address of its finding aid if it is online.
    examples: ["Part of the Rio Abajo Ditch Records (MSS 12 BC). Guide at: <http://example.org/mss12bc.html>."]
    obligation: recommended
    kind: prose
    # A digit that is not part of a web address or of a span of years.
    pattern: '(?s)(?:<?(?:https?://|www\.)\S*+|\b\d{4}-\d{4}\b|\D)*+\d.*'
    pattern-hint: give the collection's number
    rules: {pattern: note}
  dc.coverage:
    label: Coverage
    definition: The place or period that the object deals with.
    guidance: It may go in Subject instead.
    kind: subject
  dc.rights:
    label: Rights Management
    definition: Who holds the rights in the digital object.
    guidance: Nearly always the default.
    examples:
      - &rights >-
        Rights to the digital resource are held by the University of New Mexico <http://www.unm.edu/disclaimer.html>.
    obligation: required
    kind: prose
    default: *rights
    rules: {differs-from-default: note}
  local.contributingInstitution:
    label: Contributing Institution
    definition: Another institution or department that did a large share of the digitization project.
    obligation: recommended-if-applicable
    kind: organization

contexts:
  born-digital:
    title: Born-digital objects
    fields:
      dc.date.original:
        obligation: not-used
        rules:
          not-used: {advice: "a born-digital object has only a Date Digital"}
