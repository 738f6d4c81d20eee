"""Reading a report's HTML in tests."""

import base64
import gzip
import hashlib
import json
import re
from html import unescape


def without_own_script(html):
    """The report less the one script that its security policy allows, so any other is a user's text."""
    (script,) = re.findall(r'<script type="module">(.*?)</script>\s*</body>', html, re.DOTALL)
    assert (
        f"script-src 'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'" in html
    )
    return html.replace(f'<script type="module">{script}</script>', "")


def opening_of(html):
    """The words of the first page."""
    page = re.search(r"<section.*?</section>", html, re.DOTALL)[0]
    return " ".join(unescape(re.sub("<[^>]*>", " ", page)).split())


def map_of(html):
    """What the script draws the first map from."""
    return json.loads(gzip.decompress(base64.b64decode(re.search('data-map="([^"]*)"', html)[1])))
