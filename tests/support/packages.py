"""Looking into a workbook's XML, and changing it as another program might."""

import re
import zipfile

from xladdin.books.package import edited


def parts(path):
    with zipfile.ZipFile(path) as package:
        return {name: package.read(name) for name in package.namelist()}


def rewrite(path, part, pattern, replacement):
    """Replace every match of a regular expression in one part. There has to be one."""

    def edit(parts):
        text, count = re.subn(pattern, replacement, parts[part].decode())
        assert count, pattern
        parts[part] = text.encode()

    path.write_bytes(edited(path.read_bytes(), edit))
    return path
