"""Responses that a browser saves as a file."""

import re
import unicodedata

from fastapi import Response


def download(content: bytes, name: str, media_type: str = "application/octet-stream") -> Response:
    """Users' text may be in `name`, so only plain letters, digits, dots and dashes of it reach the header."""
    ascii_name = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    safe = re.sub(r"[^A-Za-z0-9._]+", "-", ascii_name).strip("-.")[-100:] or "download"
    return Response(content, media_type=media_type, headers={"Content-Disposition": f'attachment; filename="{safe}"'})
