"""Guess the code page of text that is not Unicode."""

import re

# The likeliest first, so that it wins a tie.
_LATIN = {
    "cp1252": "Windows-1252 (Western European)",
    "mac-roman": "Mac Roman",
    "cp1250": "Windows-1250 (Central European)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp850": "DOS code page 850",
    "iso8859-2": "ISO 8859-2 (Central European)",
    "cp1257": "Windows-1257 (Baltic)",
}
_OTHER_SCRIPTS = [
    "cp1251", "cp1253", "cp1255", "cp1256", "cp874", "koi8_r", "cp866", "cp932", "euc_jp", "gb18030", "big5", "cp949",
]  # fmt: skip
# The accented letters of one word come from one language.
_ALPHABETS = [
    frozenset(letters)
    for letters in (
        "àâæçéèêëîïôœùûüÿ", "áéíñóúüºª", "áàâãçéêíóôõúºª", "àèéìíòóùúïüç", "äöüßé", "åäöæøéèòôóü", "áðéíóúýþæöø",
        "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ", "âçğıîöşüûİ",
        "ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž",
    )
]  # fmt: skip
_RARE_LETTERS = frozenset("ðþÿ")
_PUNCTUATION = frozenset("‘’“”„–—…«»°©®™§•·£€¥¢½¼¾×¿¡±²³µ´\xa0\xad")
_WITHIN_WORDS = frozenset("’‘´–—…·\xa0\xad")
_MOST_WORDS = 2000


def likeliest_code_page(sample: bytes) -> tuple[str, str]:
    """The codec and its name for people. Windows-1252 stands unless another makes clearly better words."""
    words = list(dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", sample)))
    # A word that is valid UTF-8 is either plain ASCII or garbled, and says nothing of the code page.
    words = [word for word in words if "\ufffd" in word.decode("utf-8", "replace")][:_MOST_WORDS]
    oddness = {codec: sum(_oddness(word.decode(codec, "replace")) for word in words) for codec in _LATIN}
    best = min(oddness, key=lambda codec: oddness[codec] * (1 if codec == "cp1252" else 1.5))
    # Other scripts take whole runs of such bytes, where Latin text has one here and there.
    in_runs = sum(map(len, re.findall(rb"(?:[\x80-\xff]{3,}|(?:[\x81-\x9f][\x40-\x7e]){3,})", sample)))
    if oddness[best] and in_runs > len(re.findall(rb"[\x80-\xff]", sample)) / 2:
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return match.encoding, match.encoding.upper().replace("_", "-")
    return best, _LATIN[best]


def _oddness(word: str) -> int:
    letters = {c if c == "İ" else c.lower() for c in word if c.isalpha() and not c.isascii() and c != "µ"}
    oddness = 0 if any(letters <= alphabet for alphabet in _ALPHABETS) else 2
    oddness += bool(letters & _RARE_LETTERS) + (len(word) == 1 and word.isalpha() and word not in "àáåéèêóòôÀÅÉÈºªµ")
    for before, character, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
        if character.isascii():
            oddness += character.isupper() and before.islower() and not before.isascii()
        elif character.isalpha():
            oddness += 2 * (character.isupper() and (before.islower() or (before.isupper() and after.islower())))
        elif character not in _PUNCTUATION:
            oddness += 3
        elif before.isalpha() and after.isalpha():
            oddness += 3 * (character not in _WITHIN_WORDS) + (character == "–" and after.islower())
        else:
            oddness += (character in "£¥³" and after.isalpha()) or (character in "³¿¡„" and before.isalpha())
    return oddness
