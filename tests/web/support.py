"""A small laboratory, and a person who fills in its forms."""

import html
import re
import ssl

import httpx

PASSWORD, PASSPHRASE = "a long password", "a long passphrase"
_TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
"""Shared, because every client would load the certificates of its own."""
PEOPLE = {"head": "manager", "deputy": "manager", "chemist": "analyst", "expert": "assessor"}
METHOD = "МВИ 1/2026 #1"
STUDY = """
title = "Iron in water"
method = "M-1"
analyte = "iron"
unit = "mg/L"
rules = ["limits.toml"]
[experiments.check]
kind = "trueness"
data = "data.csv"
"""
LIMITS = """
title = "Limits"
source = "Set for this test"
[[criteria]]
figure = "abs_error"
max = 0.5
"""


def study_files(found="10.2", title="Iron in water"):
    """Passes while `found` is within 10 ± 0.5."""
    data = f"sample,reference,found\nA,10,{found}\nB,5,5.1\nC,2,1.9\n"
    texts = {"study.toml": STUDY.replace('"Iron in water"', f"'{title}'"), "limits.toml": LIMITS, "data.csv": data}
    return {name: text.encode() for name, text in texts.items()}


def parts(files, field="files"):
    return [(field, (name, data)) for name, data in files.items()]


def hidden(page, name):
    return html.unescape(re.search(f'name="{name}" value="([^"]*)"', page.text)[1])


def words(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page.text)).split())


class Person(httpx.Client):
    def __init__(self, server, login=None):
        address = httpx.URL(server.address).copy_with(host="127.0.0.1")
        super().__init__(base_url=address, follow_redirects=True, trust_env=False, timeout=120, verify=_TLS)
        if login:
            assert self.submit("/login", login=login, password=PASSWORD).url.path == "/"

    @property
    def csrf(self):
        return hidden(self.get("/account"), "csrf")

    def open(self, path, **query):
        """Waits through the progress page, as a browser does."""
        return self._settled(self.get(path, params=query or None))

    def submit(self, path, files=None, **fields):
        return self._settled(self.post(path, data={"csrf": self.csrf, **fields}, files=files and parts(files)))

    def _settled(self, page):
        while page.status_code == 202:
            page = self.get(page.url)
        return page

    def token(self, role="analyst", name="LIMS"):
        return re.search(r"qcr_[\w-]+", self.submit("/people/tokens", token_name=name, token_role=role).text)[0]

    def sign(self, results, meaning="prepared", **fields):
        form = {"seal": hidden(results, "seal"), "passphrase": PASSPHRASE, "meaning": meaning, **fields}
        return self.submit(f"{results.url.path}/sign", **form)

    def issue(self, meaning="prepared", **study):
        """Gives the report's path."""
        path = self.sign(self.submit("/studies/upload", study_files(**study)), meaning).url.path
        assert path.startswith("/reports/")
        return path
