"""The official schemas, read from the corpus and never from the network."""

import copy

from lxml import etree

OAI = "{http://www.openarchives.org/OAI/2.0/}"
OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
_BOTH = f"""<schema xmlns="http://www.w3.org/2001/XMLSchema">
  <import namespace="{OAI[1:-1]}" schemaLocation="OAI-PMH.xsd"/>
  <import namespace="{OAI_DC}" schemaLocation="oai_dc.xsd"/>
</schema>"""


class _Local(etree.Resolver):
    def __init__(self, folder):
        self._folder = folder

    def resolve(self, url, public_id, context):
        return self.resolve_filename(str(self._folder / url.rpartition("/")[2]), context)


def validator(folder):
    """Gives a function that asserts a response valid. oai_dc is validated in full. Any other payload, and `about`,
    has no schema here, so an empty oai_dc stands in for it."""
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_Local(folder))
    schema = etree.XMLSchema(etree.fromstring(_BOTH, parser))

    def validate(root):
        root = copy.deepcopy(root)
        for holder in list(root.iter(f"{OAI}metadata", f"{OAI}about")):
            (payload,) = holder
            assert not payload.tag.startswith(OAI)
            if payload.tag != f"{{{OAI_DC}}}dc":
                holder.replace(payload, etree.Element(f"{{{OAI_DC}}}dc"))
        schema.assertValid(root)

    return validate
