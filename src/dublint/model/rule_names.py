"""The names of the rules. Profiles and readers use them, and both lie below the rules themselves."""

RULE_NAMES = tuple(
    """
    white-space invisible-character unicode-form garbled-text lost-character html-markup single-pipe line-break
    spreadsheet-damage placeholder
    date-format impossible-date date-precision
    check-digit identifier-format rights-uri handle-prefix
    language-format media-type file-size number-format
    unknown-term term-spelling variant-term discouraged-term pattern length ends-with differs-from-default
    name-order
    sentence-case subtitle-spacing subtitle-case closing-punctuation initial-article capitalised lower-case
    hard-returns bullet-symbols page-numbers apa-citation software-version
    place-form subdivided-subject place-companion
    missing-required missing-recommended not-repeatable repeated-value not-used discouraged-field harvest-only
    use-instead only-if differs-from must-include must-mention
    page-level page-title
    missing-collection double-colon
    unknown-column misspelled-column field-not-carried overused-term
    repeated-identifier likely-duplicate variant-spelling same-item-title
    empty-value separator-spacing stray-quote surplus-cells encoding-guess uncertain-pages dspace-header dspace-row
    dspace-version dspace-package byte-order-mark read-repair unreadable-record partial-harvest
    skipped-content missing-file second-header wrong-namespace
    """.split()  # noqa: SIM905
)
# A row with one of these may have its cells under the wrong headings.
SHIFTED_ROW_RULES = ("stray-quote", "surplus-cells", "second-header")
