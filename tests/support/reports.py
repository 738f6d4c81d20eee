"""Reading a report's HTML in tests."""

import base64
import hashlib
import re


def without_own_script(html):
    """The report less the one script that its security policy allows, so any other is a user's text."""
    (script,) = re.findall(r'<script type="module">(.*?)</script>\s*</body>', html, re.DOTALL)
    assert (
        f"script-src 'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'" in html
    )
    return html.replace(f'<script type="module">{script}</script>', "")
