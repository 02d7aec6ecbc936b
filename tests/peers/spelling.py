"""One text for two readers, where the peer lacks a construct and gets an equivalent."""

import re


def either(ours: str, peers: str) -> str:
    return f"«{ours}¦{peers}»"


def spelled(text: str, for_peer: bool) -> str:
    while "«" in text:
        text = re.sub("«([^«¦»]*)¦([^«¦»]*)»", r"\2" if for_peer else r"\1", text)
    return text
