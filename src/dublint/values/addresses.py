"""Web addresses that are mistyped, or that work only for the person who copied them."""

import re
from functools import lru_cache
from ipaddress import ip_address
from typing import Literal, NamedTuple
from urllib.parse import unquote

from dublint.values.identifiers import is_uri, likely_uri

Reach = Literal["path", "private", "trial", "default-prefix", "proxy", "session"]

_LONGEST = 2000
_RESOLVERS = ("doi.org", "dx.doi.org", "hdl.handle.net")
_HOST = re.compile(r"(?:https?|ftp)://(?:[^/@\s]*+@)?([^/:?#\s]*+)", re.I)
_PATH = re.compile(r"[A-Za-z]:(?:\\\w|/[^\W\d]{3})|\\\\[\w.-]+\\|file:/|/(?:Users|home|Volumes|mnt|tmp|var|srv)/[^/]+/")
# The part of a host that its owner has registered, such as example.org or example.ac.uk.
_OWNER = re.compile(r"[^.]+\.(?:(?:ac|co|com|edu|go[bv]?|net|org?)\.\w\w|[^.]+)$")
_PRIVATE_HOST = re.compile(r"(?:^|\.)(?:localhost|localdomain)$|\.(?:local|lan|internal|intranet)$")
_TRIAL_WORD = re.compile(r"(?:dspace)?(?:dev|test|staging|sandbox|uat|preprod)\d*")
_PROXY_WORD = re.compile(r"(?:ez|lib|library|web)?proxy\d*")
_PROXY_SERVICE = re.compile(r"\.(?:idm\.oclc\.org|openathens\.net|safelinks\.protection\.outlook\.com)$|^urldefense\.")
_WRAPPED = re.compile(r"[?&]q?url=(https?(?::|%3A).+)", re.I)
# A short “session id” is more likely that of a conference's session.
_SESSION = re.compile(r";jsessionid=[\w.!-]*|(?<=[?&])(?:jsessionid|phpsessid|session_?id)=[\w.!-]{16,}&?", re.I)
# At the repository's own site, an address with this prefix works.
_DEFAULT_PREFIX = re.compile(r"(?:^|^hdl:|hdl\.handle\.net/)123456789/\w")
_MEANT_AS_ADDRESS = re.compile(r"h+t+p+s*(?:[:;] ?[/\\]|//|:[\w-]+\.\w)|ttps?://|www\.[\w-]+\.[a-z]", re.I)
_WRONG_SCHEME = re.compile(r"^h*t+p+(s?)s*(?:[:;] ?[/\\]*|/+)\s*", re.I)
_TWO_STARTS = re.compile(r"https?://(?:(?:dx\.)?doi\.org/|hdl\.handle\.net/)?(?=https?:/)", re.I)
_RUN_TOGETHER = re.compile(r"[^?#\s]*?[^\W_](?=https?://)")
_NO_NUMBER = re.compile(r"/(?:handle|items?|id|record)/(?:[\d.]+/)?(?:null|undefined|None)$")
_ENDS_AS_A_PAGE = re.compile(r"(?:[\d/]|\.\w{2,4})[.,;]?$")
_HOME_PAGE = re.compile(r"https?://[\w.-]+\.[a-z]{2,}/?(?:(?:index|default)\.\w{3,4}|xmlui/?|jspui/?)?", re.I)
_ENDS_AS_A_FILE = re.compile(r"\.(?:pdf|jpe?g|tiff?|png|docx?|html?|mp[34])$", re.I)


class LimitedAddress(NamedTuple):
    """Why an address won't work for everyone, and the address that will, if it can be told."""

    reach: Reach
    public: str | None = None


def limited_address(text: str) -> LimitedAddress | None:
    """What keeps a path, an address or a Handle from working for other people, if anything does."""
    host = _HOST.match(text)
    reach = _reach_of(host[1].lower()) if host else "path" if _PATH.match(text) else None
    if reach == "proxy":
        # A public service may be called “proxy” too. A library's has another site's name or address in it.
        is_own_site = host is not None and _PROXY_WORD.fullmatch(host[1].partition(".")[0]) is not None
        return None if is_own_site and not _WRAPPED.search(text) else LimitedAddress(reach, _unwrapped(text))
    if reach:
        return LimitedAddress(reach)
    if "123456789/" in text and _DEFAULT_PREFIX.search(text):
        return LimitedAddress("default-prefix")
    if host and "=" in text and _SESSION.search(text):
        return LimitedAddress("session", _SESSION.sub("", text).rstrip("?&"))
    return None


@lru_cache(maxsize=1024)
def _reach_of(host: str) -> Reach | None:
    if len(host) > 255:
        return None
    if re.fullmatch(r"[\d.]+", host):
        try:
            return "private" if ip_address(host).is_private else None
        except ValueError:
            return None
    if _PRIVATE_HOST.search(host):
        return "private"
    # Only the words before the owner's own name count, since dev.to and test.de are public sites.
    own_words = re.split("[.-]", _OWNER.sub("", host))
    if _PROXY_SERVICE.search(host) or any(map(_PROXY_WORD.fullmatch, own_words)):
        return "proxy"
    return "trial" if host == "demo.dspace.org" or any(map(_TRIAL_WORD.fullmatch, own_words)) else None


def _unwrapped(text: str) -> str | None:
    """The address that a proxy's login page was to lead to."""
    if not (wrapped := _WRAPPED.search(text)):
        return None
    inner = wrapped[1] if "://" in wrapped[1][:8] else unquote(wrapped[1].partition("&")[0])
    return inner if is_uri(inner) and not limited_address(inner) else None


def is_home_page(text: str) -> bool:
    """Whether an address leads to the front page of a site."""
    return _HOME_PAGE.fullmatch(text) is not None and not text.rstrip("/").endswith(_RESOLVERS)


class BrokenAddress(NamedTuple):
    """What is wrong with an address, and what it probably should be."""

    fault: str
    mended: str | None = None
    is_minor: bool = False  # a browser would follow it, but it is not made into a link


def broken_address(text: str) -> BrokenAddress | None:
    """What is wrong with a value that starts as a web address. One that is followed by a remark is not judged."""
    if len(text) > _LONGEST or not _MEANT_AS_ADDRESS.match(text):
        return None
    if doubled := _TWO_STARTS.match(text):
        return BrokenAddress("it starts twice", likely_uri(text[doubled.end() :]))
    host = _HOST.match(text)
    if not host or text[host.start(1) : host.start(1) + 1] in (" ", "/"):
        mended = likely_uri(_WRONG_SCHEME.sub(r"http\1://", text))
        if text[:4].lower() == "www.":
            return BrokenAddress("it lacks http:// or https://", mended, is_minor=True) if mended else None
        return BrokenAddress("it should start with http:// or https://", mended)
    if text[host.end() : host.end() + 2] == "/ " and host[1].lower() in _RESOLVERS:
        return BrokenAddress("it has a space", likely_uri(text.replace(" ", "", 1)))
    if " " in text:
        is_one_file = _ENDS_AS_A_FILE.search(text) and text.count("://") == 1
        if not is_one_file or _ENDS_AS_A_PAGE.search(text.partition(" ")[0]):
            return None
        return BrokenAddress("it has a space", text.replace(" ", "%20"), is_minor=True)
    if text.count("://") > 1 and _RUN_TOGETHER.match(text):
        return BrokenAddress("it runs into a second address, so give each as a value of its own")
    if text.endswith(("null", "undefined", "None")) and _NO_NUMBER.search(text):
        return BrokenAddress("a program has left out the item's number")
    name = host[1].rstrip(".,;").replace("。", ".")
    if ".." in name or "," in name or ("." not in name and name.lower() != "localhost" and name[:1] != "["):
        return BrokenAddress("the name of its site is not whole")
    if name.lower() in _RESOLVERS and not is_uri(text):
        return BrokenAddress(f"no whole {'DOI' if 'doi' in name.lower() else 'Handle'} follows {name}")
    return None
