"""Invented documents, and short ways to read and write them."""

import zipfile

from dublint import formats
from dublint.formats.documents.source import DocumentSource
from dublint.formats.source import InputFile, ReadOptions, WriteOptions
from dublint.profile import load_profile

PROFILE = load_profile("dc")
DC = 'xmlns:dc="http://purl.org/dc/elements/1.1/"'
TERMS = 'xmlns:dcterms="http://purl.org/dc/terms/"'
RDF = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"'


def oai_dc(values):
    return f'<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" {DC}>{values}</oai_dc:dc>'


def titled(title):
    return oai_dc(f"<dc:title>{title}</dc:title>")


def dim(values):
    return f'<dim:dim xmlns:dim="http://www.dspace.org/xmlns/dspace/dim">{values}</dim:dim>'


def oai_record(number, payload, set_name="maps"):
    header = f"<identifier>oai:example.org:{number}</identifier><datestamp>2031-04-05</datestamp>"
    if payload is None:
        return f'<record><header status="deleted">{header}</header></record>\n'
    return f"<record><header>{header}<setSpec>{set_name}</setSpec></header><metadata>{payload}</metadata></record>\n"


def envelope(body, request=""):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">\n'
        f"<responseDate>2031-04-06T00:00:00Z</responseDate><request {request}>http://example.org/oai</request>\n"
        f"{body}</OAI-PMH>\n"
    )


def response(*payloads, token="", request=""):
    """The first record is on line 5, and each has a line of its own."""
    records = "".join(oai_record(number, payload) for number, payload in enumerate(payloads, 1))
    return envelope(f"<ListRecords>\n{records}{token}</ListRecords>", request)


XOAI = """<metadata xmlns="http://www.lyncode.com/xoai">
<element name="dc">
<element name="contributor"><element name="author"><element name="none">
<field name="value">Orr, Ada</field>
<field name="authority">key7</field>
<field name="confidence">600</field>
<field name="value">Lim, Bo</field>
</element></element></element>
<element name="title"><element name="en_US"><field name="value">Tides</field></element></element>
</element>
<element name="bundles"><element name="bundle"><field name="name">ORIGINAL</field><element name="bitstreams">
<element name="bitstream"><field name="name">tides.pdf</field></element></element></element></element>
<element name="others"><field name="handle">99999/4</field></element>
</metadata>"""

CONTENTDM = """<?xml version="1.0" encoding="utf-8"?>
<metadata>
  <record>
    <title>Salt; or, The harbour</title>
    <creato></creato>
    <subject>Piers; Rope &amp;amp; twine;</subject>
    <unmapped>Box 4</unmapped>
    <isPartOf>Quay papers</isPartOf>
    <cdmid>9</cdmid>
    <cdmcreated>2031-01-02</cdmcreated>
    <cdmfile>10.cpd</cdmfile>
    <structure>
      <node>
        <nodetitle>Part one</nodetitle>
        <page>
          <pagetitle>Cover</pagetitle>
          <pageptr>7</pageptr>
          <pagetext>Low water at noon</pagetext>
          <pagemetadata>
            <title>Salt, p.001</title>
            <subject></subject>
          </pagemetadata>
        </page>
        <page>
          <pagetitle>Back</pagetitle>
          <pageptr>8</pageptr>
        </page>
      </node>
    </structure>
  </record>
</metadata>
"""


def dublin_core(values, schema="dc"):
    return f'<?xml version="1.0" encoding="utf-8"?>\n<dublin_core schema="{schema}">\n{values}</dublin_core>\n'


SAF = {
    "item_1/dublin_core.xml": dublin_core(
        '  <dcvalue element="title" qualifier="none" language="en_US">Tides&#x20;again</dcvalue>\n'
        '  <dcvalue element="contributor" qualifier="committeeMember" language="">Orr, Ada</dcvalue>\n'
    ),
    "item_1/metadata_other.xml": dublin_core(
        '  <dcvalue element="degree" qualifier="level">Masters</dcvalue>\n', "etd"
    ),
    "item_1/contents": "tides.pdf\tbundle:ORIGINAL\tdescription:Text: whole\tprimary:true \n-r -s 0 -f kept/old.tif\n",
    "item_1/tides.pdf": "%PDF tides",
    "item_1/handle": "99999/12\n",
    "item_1/collections": "99999/4\n99999/5\n",
    "item_2/dublin_core.xml": dublin_core('  <dcvalue element="title">Ferry</dcvalue>\n'),
}


def save(path, content):
    """Text, bytes, or a dictionary of them for a folder or a zip."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if not isinstance(content, dict):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    elif path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, member in content.items():
                archive.writestr(name, member)
    else:
        for name, member in content.items():
            save(path / name, member)
    return path


def stored(path):
    """The reverse of `save`, in bytes."""
    if path.is_dir():
        return {one.relative_to(path).as_posix(): one.read_bytes() for one in path.rglob("*") if one.is_file()}
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist()}
    return path.read_bytes()


def source_at(path, profile=PROFILE, **options):
    """A file is taken for a document however it starts, as it is in a folder or from a repository."""
    file = InputFile(path, path.name, profile, ReadOptions(**options))
    if path.is_dir() or path.suffix == ".zip" or path.name.lower() == "dublin_core.xml":
        return formats.open_source(path, profile, file.options, path.name)
    file.kind = "document"
    return DocumentSource(file)


def read(tmp_path, content, name="records.xml", **options):
    source = source_at(save(tmp_path / name, content), **options)
    return list(source), source


def texts(record):
    return {field: [value.text for value in values] for field, values in record.fields.items()}


def titles(records):
    return [record.fields["dc.title"][0].text for record in records]


def write(format, records, path, open_file=None, profile=PROFILE):
    losses = []
    formats.write(records, format, path, WriteOptions(profile, open_file), losses.append)
    return losses
