dublint: 1
title: SNHU Academic Archive (March 2010)
description: >-
  The edition of 10 March 2010 of the Shapiro Library's guidelines, for records that were made under it. In every
  field, leave off closing punctuation unless the item itself has it.
extends: snhu

fields:
  dc.creator: off
  dc.date.created: off
  dc.identifier.other: off
  dc.identifier.accession: off
  dc.relation.isFormatOf: off
  dc.accrualMethod: off

  dc.title:
    guidance: >-
      Copy the title page's spelling, mistakes included. Capitalise only the first word, proper names and acronyms.
      A subtitle follows a colon.
    examples: ["Lending in mill towns : The Quay Street Loan Fund as a model"]
    rules: &any-subtitle {subtitle-spacing: off, subtitle-case: off}
  dc.title.alternative:
    rules: *any-subtitle
  dc.date.issued:
    guidance: >-
      Give at least the year. DSpace takes no brackets or dashes for an uncertain date, so enter your best guess as
      a plain year.
    one-of: []
  dc.type:
    guidance: >-
      Choose from the list. A record with no attached file is an “Abstract or Summary”. Avoid “Other”; if it is
      needed often, the list needs a new term.
    terms: [Abstract or Summary, Article, Book, Book chapter, Catalog, Conference paper, Dataset, Dissertation, Essay,
            Fiction, Honors Project, Journal, Map, Memoir, Newspaper, Non-fiction, Other, Periodical, Presentation,
            Poetry, Short Story, Sound, Speech, Statistics, Technical Report, Thesis, Video, Web site, Working Paper]
  dc.description:
    guidance: A sentence or two is enough.
  dc.description.school:
    examples: [School of Business, School of Liberal Arts]
  dc.description.program:
    guidance: It is a proper name, so capitalise each main word.
    only-if:
  dc.subject.other:
    examples: [Tanzania, Vermont, Housing]
    rules: {place-form: off}
  dc.subject.lcsh:
    guidance: Take the heading as the Library of Congress gives it.
    examples: [Community development]
  dc.publisher:
    guidance: >-
      Use the Library of Congress form of the name if there is one. The university publishes the theses and
      dissertations that appear in the archive.
  dc.description.bibliographicCitation:
    guidance: Use the style of the work's discipline. Community Economic Development uses APA.
    template:
    rules: {apa-citation: off}
  dc.format.mediaType:
    definition: The format of a file, by its everyday name.
    guidance: Use the same name for a format in every record. PDF/A is a kind of PDF, so enter it as PDF.
    examples: [PDF]
    kind: text
    template:
    variants: {PDF/A: PDF, PDF/A-1a: PDF, PDF/A-1b: PDF, PDF/A-2a: PDF, PDF/A-2b: PDF, PDF-A: PDF, PDFA: PDF,
               application/pdf: PDF}
    pattern: '[^/]+'
    pattern-hint: be a plain name such as PDF

contexts:
  thesis:
    fields:
      dc.date.issued: off
      dc.subject.lcsh: off
  ced:
    fields:
      dc.description.bibliographicCitation:
        template: "{citation.apa} Retrieved from http://academicarchive.snhu.edu"
        rules: {apa-citation: warning}
  article: off
  working-paper: off
  non-textual: off
  gallery: off
  industrial-reports: off
  observer: off
  student-publications: off
  vpaa-journal: off
  faculty-senate: off
