"""Where this installation came from. No package index has it, and its name there may be a stranger's."""

import json
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from urllib.parse import urlsplit


def reinstall_advice() -> str:
    source = _source()
    if source is None:
        return "Install it again with `pip install --force-reinstall` and your checkout, wheel or git URL"
    return f"Run `pip install --force-reinstall {source}`"


def _source() -> str | None:
    """As pip takes it, from pip's own record (PEP 610). Double quotes work in every shell."""
    from urllib.request import url2pathname

    try:
        record = json.loads(distribution("xladdin").read_text("direct_url.json") or "")
        url = record["url"]
    except (PackageNotFoundError, ValueError, KeyError):
        return None
    if vcs := record.get("vcs_info"):
        return f'"{vcs["vcs"]}+{url}@{vcs["commit_id"]}"'
    parts = urlsplit(url)
    if parts.scheme != "file":
        return f'"{url}"'
    path = Path(url2pathname(f"//{parts.netloc}{parts.path}" if parts.netloc else parts.path))
    editable = "--editable " if record.get("dir_info", {}).get("editable") else ""
    return f'{editable}"{path}"' if path.exists() else None
