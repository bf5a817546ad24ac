dublint: 1
title: SNHU Academic Archive
description: >-
  Qualified Dublin Core for the DSpace repository of Southern New Hampshire University's Shapiro Library. In every
  field, leave off closing punctuation unless the item itself has it.
platform: dspace

rules:
  date-format: error
  media-type: error
  name-order: warning
  closing-punctuation: warning

fields:
  dc.creator:
    label: Creator
    definition: The person or body that made a work which is not a text.
    rationale: People look for a work by whoever made it.
    guidance: >-
      Use it for art, sound and video, and Author for texts. Write “Last, First Middle”. In DSpace's form, a middle
      name follows the first name in the same box, and an organization's whole name goes in the Last name box.
    examples: ["Fox, Michael J.", Southern New Hampshire University]
    kind: name
  dc.contributor.author:
    label: Author
    definition: The person or body that wrote the work.
    rationale: People look for a work by its author.
    guidance: >-
      Write “Last, First Middle”. In DSpace's form, a middle name follows the first name in the same box, and an
      organization's whole name goes in the Last name box.
    examples: ["Fox, Michael J.", Southern New Hampshire University]
    kind: name
  dc.contributor.editor:
    label: Editor
    definition: The person or body that edited the work.
    rationale: An edited work is often known by its editor.
    guidance: Write the name as for an author.
    examples: ["Fox, Michael J."]
    kind: name
  dc.contributor:
    label: Contributor
    definition: Someone other than a creator or editor who had a hand in the work, such as an illustrator.
    rationale: Any name on a work may be the one that a reader remembers.
    guidance: >-
      Use it when the role is unknown or has no field. If a role becomes common in a new collection, have a
      qualifier added for it. Write the name as for an author.
    examples: ["Fox, Michael J."]
    kind: name
  dc.title:
    label: Title
    definition: The work's name, as its title page gives it.
    rationale: It is the commonest way to ask for a work.
    guidance: >-
      Copy the title page's spelling, mistakes included. Capitalise only the first word, proper names and acronyms.
      A subtitle follows “ : ” and starts with a small letter unless it opens with a proper name.
    examples:
      - "Lending in mill towns : the Quay Street Loan Fund as a model"
      - "Final project report : New Bedford tenants' cooperative"
    obligation: required
    repeatable: no
    kind: title
    rules: &title-style {sentence-case: warning, subtitle-spacing: warning, subtitle-case: warning}
  dc.title.alternative:
    label: Alternative title
    definition: Another name or spelling that the work goes by.
    rationale: Readers search for the title that they know, which may not be the printed one.
    guidance: >-
      Give the corrected form of a misspelled title, numbers written the other way, or a popular name. Style it like
      a title.
    examples: [One hundred and one Dalmatians]
    kind: title
    rules: *title-style
  dc.date.issued:
    label: Date issued
    definition: When the work was published.
    rationale: It tells editions apart, and shows how old a work is.
    guidance: >-
      Give at least the year. DSpace takes no brackets or dashes for an uncertain date, so enter your best guess as
      a plain year. A one-of-a-kind work takes Date created instead.
    examples: ["1983"]
    obligation: required
    one-of: [dc.date.created]
    repeatable: no
    kind: date
    date-form: year-month-day
    rules: {placeholder: error}
  dc.date.copyright:
    label: Copyright date
    definition: The date in the work's copyright notice.
    rationale: It helps to identify and date the work.
    guidance: Give the year, with the month and day if they are known. Leave it out when it equals the date issued.
    examples: ["1983"]
    repeatable: no
    kind: date
    date-form: year-month-day
    differs-from: dc.date.issued
  dc.date.created:
    label: Date created
    definition: When a one-of-a-kind work, such as a painting, was made.
    rationale: Such works were never published, so this is their only date.
    guidance: Give at least the year, in digits only. It takes the place of Date issued.
    examples: ["1983"]
    obligation: required-if-applicable
    repeatable: no
    kind: date
    date-form: year-month-day
  dc.type:
    label: Type
    definition: The work's genre.
    rationale: It tells a reader at a glance what sort of thing has been found.
    guidance: >-
      Choose from the list. A record with no attached file is an “Abstract or Summary”. Keep “Other” for Faculty
      Senate documents; if it is needed often, the list needs a new term.
    examples: [Thesis]
    terms: [Abstract or Summary, Article, Book, Book chapter, Catalog, Conference paper, Dataset, Dissertation, Essay,
            Fiction, Honors Project, Journal, Map, Memoir, Newspaper, Non-fiction, Other, Periodical, Presentation,
            Poetry, Short Story, Sound, Speech, Statistics, Technical Report, Thesis, Video, Web site, Working Paper,
            Yearbook]
    discouraged-terms: [Other]
  dc.description.abstract:
    label: Abstract
    display-label: abstract/description
    definition: A summary of the work.
    rationale: It lets a reader judge the work without opening it.
    guidance: >-
      Prefer the author's own. After pasting from a PDF, take out the line breaks inside paragraphs, leave a blank
      line between paragraphs, and start each bullet point on its own line with a hyphen and a space.
    examples: ["A study of a loan fund in two mill towns. (Author abstract)"]
    repeatable: no
    kind: prose
    rules: {hard-returns: warning, bullet-symbols: warning}
  dc.description:
    label: Description
    definition: A short account of an item that has no abstract, such as a picture or a data set.
    rationale: Without it, such items have no text to search.
    guidance: >-
      Student and faculty publications, Current Industrial Reports and MFA theses each have a standard wording. Copy
      it from earlier records.
    examples: [Library staff at the spring book sale]
    kind: prose
  dc.description.tableofcontents:
    label: Table of contents
    definition: The work's chapters or parts, one to a line.
    rationale: The parts' titles show what the work covers.
    guidance: >-
      Mostly for MFA theses. Capitalise each line like a title, number the parts only as the work does, and leave out
      page numbers.
    examples: ["The first winter\nA letter from Nashua\nHome again"]
    repeatable: no
    kind: prose
    rules: {sentence-case: warning, page-numbers: warning, bullet-symbols: warning}
  dc.description.degree:
    label: Degree
    definition: The degree that the work earned.
    rationale: It shows the level of a thesis or dissertation.
    guidance: Choose from the list.
    examples: [Master of Arts (M.A.)]
    repeatable: no
    kind: text
    terms:
      - Master of Arts (M.A.)
      - Master of Business Administration (M.B.A.)
      - Master of Education (M.Ed.)
      - Master of Fine Arts (M.F.A.)
      - Master of Science (M.S.)
      - Doctor of Business Administration (D.B.A.)
      - Doctor of Philosophy (Ph.D.)
  dc.description.school:
    label: School
    definition: The school that granted the degree.
    rationale: It places a thesis or dissertation within the university.
    guidance: Use the name that the school had when the work was written. Never update it.
    examples: [School of Business, School of Arts and Sciences]
    repeatable: no
    kind: organization
    never-merge: yes
  dc.description.program:
    label: Program
    definition: The program or department that granted the degree.
    rationale: It shows a student work's field of study.
    guidance: Only for student work. It is a proper name, so capitalise each main word.
    examples: [Communication, Graphic Design, Finance]
    repeatable: no
    kind: organization
    means: dc.contributor.department
    only-if:
      any: [{context: student-work}, {lacks: dc.type}]
    rules:
      capitalised: warning
      only-if: {advice: it is only for student work}
  dc.contributor.advisor:
    label: Advisor
    definition: The faculty member who accepted a student's thesis, dissertation or project.
    rationale: Readers browse the work that one faculty member has guided.
    guidance: Write “Last, First Middle”.
    examples: ["Jacobs, Eric L."]
    kind: name
  dc.contributor.committeemember:
    label: Committee member
    definition: A faculty member on the committee that approved a dissertation.
    rationale: Readers browse the work that one faculty member has examined.
    guidance: Write “Last, First Middle”.
    examples: ["Rivera, Jolan C."]
    kind: name
  dc.language:
    label: Language
    definition: A language that the work is written in.
    rationale: The archive has readers all over the world.
    guidance: Choose each of the work's languages from DSpace's list, which stores “English (United States)” as en_US.
    examples: [en_US]
    kind: dspace-language
    means: dc.language.iso
  dc.subject.other:
    label: Subject keyword
    columns: [Subject, Subjects, Keyword, Keywords]
    definition: A topic or place that the work is about.
    rationale: Shared keywords bring works on one subject together.
    guidance: >-
      Reuse the keywords that are already in the archive. Enter a town with its state's code together with the state,
      as in “Manchester (NH)” and “New Hampshire (US)”; abroad, with its country's code together with the country, as
      in “Arusha (TZ)” and “Tanzania”. DSpace can't browse strings of terms joined by dashes.
    examples: [Tanzania, Vermont (US), Housing]
    kind: subject
    rules: {place-form: warning, place-companion: warning, subdivided-subject: warning}
  dc.subject.lcsh:
    label: LC subject heading
    definition: A topic of the work, from Library of Congress Subject Headings.
    rationale: Standard headings connect the archive with library catalogs.
    guidance: Theses, dissertations and student publications each have a set heading.
    examples: [College student newspapers and periodicals]
    kind: subject
    rules: {must-include: warning}
  dc.publisher:
    label: Publisher
    definition: The body that made the work available.
    rationale: The publisher often controls how the work may be distributed.
    guidance: >-
      Use the Library of Congress form of the name if there is one. The university publishes the theses,
      dissertations and working papers that appear in the archive.
    examples: [Simon & Schuster, New York Times Company]
    kind: organization
    rules: {must-include: warning}
  dc.rightsHolder:
    label: Rights holder
    definition: The person or body that owns the rights in the work.
    rationale: Anyone who wants to reuse the work needs to know whom to ask.
    guidance: >-
      Give it when there is a publisher but someone else, usually the author, has kept the rights. Leave it out when
      the publisher holds them. Write “Last, First Middle”, or an organization's name.
    examples: ["Reese, David T.", Southern New Hampshire University]
    repeatable: no
    kind: name
    means: dc.rights.holder
    required-if:
      has: dc.publisher
      dc.rights:
        matches: '(?i)\b(authors?|creators?|artists?|students?)(\(s\))? (has |have )?(retain(s|ed)?|maintains?|keeps?|holds?|owns?|reserves?)\b(?! no\b)|^(?![\s\S]*\b(not|no rights are) (retained|kept|held|owned)\b)[\s\S]*\b(retained|kept|held|owned|reserved|remains?|rests?|belongs?) (by|with|to) (the )?(author|creator|artist|student)'
        meaning: says that the author keeps the rights
    differs-from: dc.publisher
    rules: {differs-from: note}
  dc.rights:
    label: Rights
    definition: A statement of who may do what with the work.
    rationale: Harvesters collect this field, and never see the licence that is stored with the files.
    guidance: Use the standard statement for student and faculty work that is licensed to the university.
    examples:
      - &standard-rights >-
        Author retains all ownership rights. Further reproduction in violation of copyright is prohibited.
    repeatable: no
    kind: prose
  dc.description.bibliographicCitation:
    label: Citation
    definition: A ready-made reference to the work.
    rationale: Students and researchers can copy it.
    guidance: Use APA style.
    examples: ["Lind, A. K. (2009). Lending in mill towns. Retrieved from http://academicarchive.snhu.edu"]
    kind: prose
    means: dc.identifier.citation
    template: "{citation.apa} Retrieved from http://academicarchive.snhu.edu"
    rules: {apa-citation: warning}
  dc.source:
    label: Source
    definition: The original that the digital item was made from.
    rationale: Researchers may want the original, and the library needs to know where the copy came from.
    guidance: Word it the same way in every record that comes from one source.
    examples: ["Bound CED Project Report, Shapiro Library, Southern New Hampshire University."]
    repeatable: no
    kind: prose
  dc.identifier.other:
    label: Report number
    definition: The Census Bureau's number for a Current Industrial Report.
    rationale: It singles out one report in a long series.
    guidance: Only for Current Industrial Reports.
    examples: [m37g9313]
    obligation: required-if-applicable
    repeatable: no
    kind: identifier
    only-if: {context: industrial-reports}
  dc.identifier.accession:
    label: Accession number
    display-label: Accession No.
    definition: The number of a work in the McIninch Gallery's permanent collection.
    rationale: It ties the record to the gallery's own inventory.
    guidance: The gallery's director assigns it.
    examples: ["2001.02"]
    obligation: required-if-applicable
    repeatable: no
    kind: identifier
  dc.identifier.uri:
    label: URI
    definition: The item's Handle.
    rationale: It is the address that keeps working when the repository moves.
    guidance: DSpace assigns it on deposit, under the university's prefix, 10474.
    examples: ["http://hdl.handle.net/10474/18"]
    obligation: required
    supplied: yes
    repeatable: no
    kind: uri
    handle-prefix: "10474"
  dc.relation.isFormatOf:
    label: Original format
    definition: The medium and size of the artwork that an image reproduces.
    rationale: A picture on a screen shows neither.
    guidance: For the McIninch Gallery's permanent collection. Write it in lower case.
    examples: ["ink on paper, 12 x 14 cm."]
    kind: text
    rules: {lower-case: warning}
  dc.relation.hasPart:
    label: Has part
    definition: An item in the archive that is part of this one, such as an article of a journal.
    rationale: It leads from the whole to its parts.
    guidance: Give the part's URI.
    examples: ["http://hdl.handle.net/10474/18"]
    kind: uri
  dc.relation.hasVersion:
    label: Has version
    definition: Another draft, edition or adaptation of this work in the archive.
    rationale: It leads from one version to the others.
    guidance: Give the other version's URI.
    examples: ["http://hdl.handle.net/10474/18"]
    kind: uri
  dc.relation.isPartOf:
    label: Is part of
    definition: The larger item in the archive that contains this one.
    rationale: It leads from a part to the whole.
    guidance: Give the larger item's URI.
    examples: ["http://hdl.handle.net/10474/18"]
    kind: uri
  dc.digSpecs:
    label: Digitization specifications
    definition: The equipment and software that made the digital copy.
    rationale: The library keeps it for its own use.
    guidance: Name the hardware, then the software. The kind of PDF, such as PDF/A-1a, can go here too.
    examples: ["Creation hardware: a flatbed scanner. Creation software: Scanwell 9.0."]
    repeatable: no
    kind: prose
  dc.format.extent:
    label: Extent
    definition: The size of a file in bytes, or the length of a recording in minutes.
    rationale: Readers know what they are about to download.
    guidance: >-
      Give a whole number with no commas, then the word “bytes”. Take the file's size, not its size on disk. A KB is
      1,024 bytes and an MB is 1,048,576.
    examples: [3795845 bytes, 45 minutes]
    kind: file-size
    template: "{file.size} bytes"
  dc.format.mediaType:
    label: Media type
    definition: The format of a file, as a registered media type.
    rationale: It helps both readers and the repository's managers.
    guidance: Write it as type/subtype.
    examples: [application/pdf, image/png]
    kind: media-type
    means: dc.format.mimetype
    template: "{file.type}"
  dc.relation.requires:
    label: Requires
    definition: The software needed to open the item.
    rationale: Readers learn what to install.
    guidance: Name the most widely used program, without a version, and by the same name in every record.
    examples: [Adobe Acrobat Reader]
    kind: text
    rules: {software-version: warning, closing-punctuation: warning, variant-spelling: on}
  dc.accrualMethod:
    label: Acquisition note
    display-label: Acquisition Note
    definition: How the McIninch Gallery came by an artwork.
    rationale: It credits gifts, and records purchases.
    guidance: A short phrase is enough.
    examples: [Gift of the class of 2001]
    kind: text
    means: dcterms.accrualMethod
    rules: {closing-punctuation: warning}

contexts:
  student-work:
    title: Student work
    when: {dc.type: [Thesis, Dissertation, Honors Project]}
    fields:
      dc.description.abstract:
        ends-with: [(Author abstract), (Library-derived description)]
      dc.rights: {default: *standard-rights}
  article:
    title: Articles
    when: {dc.type: Article}
    fields:
      dc.date.issued: {date-precision: month}
      dc.description.abstract: {obligation: recommended}
  thesis:
    title: Theses and dissertations
    when: {dc.type: [Thesis, Dissertation]}
    fields:
      dc.date.issued: {date-precision: year}
      dc.description.abstract: {obligation: recommended}
      dc.description.degree: {obligation: recommended-if-applicable}
      dc.description.school: {obligation: recommended-if-applicable}
      dc.description.program: {obligation: recommended-if-applicable}
      dc.contributor.advisor: {obligation: recommended-if-applicable}
      dc.contributor.committeemember: {obligation: recommended-if-applicable}
      dc.subject.lcsh:
        must-include: ["Southern New Hampshire University -- Theses ({dc.description.program})"]
      dc.publisher:
        must-include: [Southern New Hampshire University]
  working-paper:
    title: Working papers
    when: {dc.type: Working Paper}
    fields:
      dc.publisher:
        must-include: [Southern New Hampshire University]
  non-textual:
    title: Works that are not texts
    when:
      any: [{dc.type: [Video, Sound]}, {context: gallery}]
    fields:
      dc.contributor.author:
        use-instead: dc.creator
        rules: {use-instead: warning}
  no-files:
    title: Records with no attached file
    when: {files: no}
    fields:
      dc.type:
        must-include: [Abstract or Summary]
        rules:
          must-include: {severity: warning, fix: off, advice: "a record with no file should have this type"}
  licensed:
    title: Faculty work licensed to the university
    fields:
      dc.rights: {default: *standard-rights}
  gallery:
    title: McIninch Gallery artworks
    fields:
      dc.identifier.accession: {obligation: required}
      dc.date.issued:
        use-instead: dc.date.created
        rules: {use-instead: warning}
  industrial-reports:
    title: Current Industrial Reports
    fields:
      dc.identifier.other: {obligation: required}
      dc.date.issued: {date-precision: month}
  observer:
    title: Issues of the Observer
    fields:
      dc.title: &numbered-issue
        pattern: '(?s).*[\[(][^\[\]()]*(\d|[Ii]ssue|[Vv]ol|[Nn]o\.|[Nn]umber)[^\[\]()]*[\])]\.?'
        pattern-hint: end with the issue number or date in brackets
        examples: ["The Observer [October 14, 1999]"]
        rules: {pattern: warning}
      dc.date.issued: {date-precision: day}
      dc.subject.lcsh: &student-press
        must-include: [College student newspapers and periodicals]
  student-publications:
    title: Other student publications
    fields:
      dc.subject.lcsh: *student-press
  vpaa-journal:
    title: Issues of the VPAA Journal
    fields:
      dc.title: *numbered-issue
  faculty-senate:
    title: Faculty Senate documents
    fields:
      dc.type: {discouraged-terms: []}
  ced:
    title: Community Economic Development projects
    when: {context: ced-tanzania}
    fields:
      dc.date.issued: {date-precision: year}
  ced-tanzania:
    title: CED projects from the Open University of Tanzania
    fields:
      dc.language:
        examples: [en]
        variants: {en_US: en}
        rules: {variant-term: warning}
