from functools import cache

from hypothesis import strategies as st

from dublint.formats import ReadOptions, WriteOptions, open_source, write
from dublint.model import Edit, Value
from dublint.profile import load_profile

profile = cache(load_profile)

# Text made of what the formats treat specially.
awkward_text = st.lists(
    st.sampled_from([*'ab é,;"|:\t\n\r=<&\x03😀', "||", "::", "::k::600", "&amp;", "_x000D_", "<r>", "</r>", "007"]),
    min_size=1,
    max_size=5,
).map("".join)


def saved(folder, content, name="items.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def opened(path, profile_name="dc", **options):
    return open_source(path, profile(profile_name), ReadOptions(**options))


def texts(records):
    return [{name: [value.text for value in values] for name, values in one.fields.items()} for one in records]


def rules(source):
    """The rules of every notice, those of the records first."""
    return [notice.rule for record in source for notice in record.notices] + [notice.rule for notice in source.notices]


def written(records, format, out, profile_name="dc", **options):
    losses = []
    write(records, format, out, WriteOptions(profile(profile_name), **options), losses.append)
    return losses


def replacing(record, name, old, *new):
    values = []
    for value in record.fields[name]:
        values += [value._replace(text=text) for text in new] if value.text == old else [value]
    return Edit(record.number, {name: values})


def adding(record, name, text, lang=None):
    return Edit(record.number, {name: [*record.fields.get(name, ()), Value(text, lang)]})
