"""Loads what a browser with an empty cache loads before the first question."""

import gzip
import re
from urllib.parse import urljoin

from harness.report import require
from harness.web import Client

# What the page asks for as it starts: see ui/src/session, ui/src/app and ui/src/chat/ChatPage.tsx.
FIRST_CALLS = ["/api/session", "/api/info", "/api/conversations", "/api/dashboards", "/api/tables"]

# The bundler lists a script's static imports in the HTML, as preloads.
_LINKS = {
    "text/html": re.compile(r'<(?:script|link|img)\b[^>]*?\b(?:src|href)="([^"]+)"'),
    "text/css": re.compile(r"""url\(["']?(?!data:|#)([^"')]+)"""),
}


async def first_page(client: Client) -> dict[str, int]:
    """The bytes transferred for each path, headers included."""
    sizes: dict[str, int] = {}
    waiting = ["/", *FIRST_CALLS]
    while waiting:
        if (path := waiting.pop(0)) in sizes:
            continue
        require(path.startswith("/"), f"the page loads {path} from elsewhere")
        response = await client.open(f"GET {path}", encoding="gzip")
        body = await response.body()
        sizes[path] = response.head_size + len(body)
        if links := _LINKS.get(response.headers["content-type"].split(";")[0]):
            text = (gzip.decompress(body) if "content-encoding" in response.headers else body).decode()
            waiting += [urljoin(path, link) for link in links.findall(text)]
    require({"js", "css"} <= {path.rsplit(".")[-1] for path in sizes}, f"no script or no styles among {list(sizes)}")
    return sizes
