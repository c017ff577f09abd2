"""Escapes that keep users' text as text in spreadsheets, Markdown, HTML and LaTeX."""

import html
import re
import unicodedata

# Apostrophes already in front are escaped too, so that the escape can be undone.
_FORMULA = r"'*\s*[=+\-@＝＋－＠]|'*[\t\r]"
_NEEDS_APOSTROPHE = re.compile(_FORMULA)
_HAS_APOSTROPHE = re.compile(f"'(?:{_FORMULA})")
# Beyond what CSV demands: what a forgiving reader would take for a comment, a delimiter or brackets.
_NEEDS_QUOTES = re.compile(r'[",;|#%:()\[\]{}]|//|^\s|\s$')
_ENTITY = re.compile(r"&#?\w{1,10};")
_MARKDOWN = re.compile(r"[\\`*\[\]<>|~&$]|(?<![^\W_])_|_(?![^\W_])")
_LATEX_COMMANDS = {
    **{char: "\\" + char for char in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # After \\ or \item, these two would be read as arguments.
    "*": "{*}",
    "∞": r"$\infty$",
    "→": r"$\rightarrow$",
    "′": r"$'$",
    "×": r"$\times$",
    "−": "$-$",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "…": r"\dots{}",
    "‘": "{`}",
    "’": "{'}",
    "“": "{``}",
    "”": "{''}",
}
_LATEX_SPECIAL = re.compile(r"""([-,'])(?=\1)|[^ -~]|[#$%&_{}\\^~<>|"`\[*]""")
_LATIN = re.compile("(?![ĦħĸĿŀŉŦŧ])[À-žȘ-ț]")  # The letters that pdfLaTeX knows.


def csv_cell(text: str) -> str:
    """Escape text that a spreadsheet would run as a formula. Quoting is left to the CSV writer."""
    return "'" + text if _NEEDS_APOSTROPHE.match(text) else text


def csv_name(name: str) -> str:
    """Return a name as a whole cell of a table of routes: escaped, and in quotes if it needs them."""
    text = csv_cell(name)
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text


def from_csv_cell(cell: str) -> str:
    """Undo `csv_cell`."""
    return cell[1:] if _HAS_APOSTROPHE.match(cell) else cell


def markdown_cell(text: str) -> str:
    """Escape text so that it shows as written, on one line of a Markdown table."""
    return _MARKDOWN.sub(r"\\\g<0>", text).replace("\n", " ")


def from_entities(text: str) -> str:
    """Replace entities such as `&amp;` and `&#233;` by their characters.

    Unlike in HTML, the semicolon is required, so the name `R&copy` stays as it is.
    """
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)


def _latex_escape(match: re.Match[str]) -> str:
    char = match[0]
    if match[1]:  # A pair of these would make a ligature.
        return char + r"\kern0pt{}"
    if char in _LATEX_COMMANDS:
        return _LATEX_COMMANDS[char]
    return char if _LATIN.match(char) else rf"\glyph{{{ord(char):04X}}}{{{char}}}"


def latex_text(text: str) -> str:
    r"""Return LaTeX that prints the text as written. What a font may lack is `\glyph{code}{character}`."""
    return _LATEX_SPECIAL.sub(_latex_escape, unicodedata.normalize("NFC", text))
