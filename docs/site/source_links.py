"""Links from the manual to functions, written [`Class.method`](../folder/file.py#L12).

The name is what counts. Run as a script, this rewrites each line number from its name. As a MkDocs
hook, it adds the linked files to the site, so that the links work there too.
"""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
LINK = re.compile(r"\[`([\w.]+)`\]\(\.\./([\w/.]+)#L\d+\)")
DEFINITION = re.compile(r"( *)(?:(?:cdef )?class (\w+)|(?:def|cp?def [^(=]*?) ?\b(\w+)\()")


def line_of(name, path):
    """The line that defines a dotted name in a Python or Cython file."""
    scopes = []
    for number, line in enumerate((ROOT / path).read_text("utf-8").splitlines(), 1):
        if found := DEFINITION.match(line):
            indent = len(found[1])
            scopes = [scope for scope in scopes if scope[0] < indent]
            scopes.append((indent, found[2] or found[3]))
            if ".".join(part for _, part in scopes) == name:
                return number
    raise LookupError(f"the manual links to {name}, which {path} does not define")


def relinked(page, address="../{path}#L{line}"):
    def link(found):
        name, path = found.groups()
        return f"[`{name}`]({address.format(path=path, line=line_of(name, path))})"

    return LINK.sub(link, page)


def on_files(files, config):
    from mkdocs.structure.files import File
    from pygments import highlight
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import get_lexer_for_filename

    pages = [file.content_string for file in files.documentation_pages()]
    for path in {path for page in pages for _, path in LINK.findall(page)}:
        style = HtmlFormatter(
            full=True, title=path, linenos="inline", lineanchors="L", encoding="utf-8"
        )
        html = highlight((ROOT / path).read_text("utf-8"), get_lexer_for_filename(path), style)
        files.append(File.generated(config, f"source/{path}.html", content=html))


def on_page_markdown(markdown, **_):
    return relinked(markdown, "source/{path}.html#L-{line}")


if __name__ == "__main__":
    for file in ROOT.glob("docs/*.md"):
        file.write_text(relinked(file.read_text("utf-8")), "utf-8")
