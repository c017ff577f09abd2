"""A report as a LaTeX document that compiles by itself, with pdfLaTeX, XeLaTeX or LuaLaTeX."""

import re
import unicodedata
from collections.abc import Sequence

from dvtui.formats.reports.pages.columns import row_width
from dvtui.formats.reports.pages.page import BLANK, Grid, Marked, Page

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{array,iftex,longtable}
% \glyph{code}{character} prints the code of a character that the font lacks.
\ifPDFTeX
  \usepackage[T1]{fontenc}
  \IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
  \newcommand{\glyph}[2]{{\scriptsize[U+#1]}}
\else
  \newcommand{\glyph}[2]{\iffontchar\font"#1 #2\else{\scriptsize[U+#1]}\fi}
\fi
\newcommand{\blank}{\rule[-1.2ex]{0pt}{4ex}\hspace*{2.5em}}
\renewcommand{\arraystretch}{1.2}
\setlength{\tabcolsep}{4pt}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\setlength{\LTleft}{0pt}
\raggedright
\begin{document}
"""
_COMMANDS = {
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
_SPECIAL = re.compile(r"""([-,'])(?=\1)|[^ -~]|[#$%&_{}\\^~<>|"`\[*]""")
_LATIN = re.compile("(?![ĦħĸĿŀŉŦŧ])[À-žȘ-ț]")  # The letters that pdfLaTeX knows.
_MOST_ROWS_UNBROKEN = 25


def _escaped(found: re.Match[str]) -> str:
    char = found[0]
    if found[1]:  # A pair of these would make a ligature.
        return char + r"\kern0pt{}"
    if char in _COMMANDS:
        return _COMMANDS[char]
    return char if _LATIN.match(char) else rf"\glyph{{{ord(char):04X}}}{{{char}}}"


def _text(text: str) -> str:
    return _SPECIAL.sub(_escaped, unicodedata.normalize("NFC", text))


def _row(cells: Sequence[str]) -> str:
    texts = (
        r"\blank"
        if cell is BLANK
        else rf"\textbf{{{_text(cell)}}}"
        if isinstance(cell, Marked)
        else _text(cell)
        for cell in cells
    )
    return " & ".join(texts) + r" \\ \hline"


class LatexPage(Page):
    width = 85
    marking = "in bold"

    def _write(self, *lines: str) -> None:
        self.out.write("\n" + "\n".join(lines) + "\n")

    def title(self, text: str) -> None:
        self.out.write(_PREAMBLE)
        self._write(rf"\section*{{{_text(text)}}}")

    def heading(self, text: str) -> None:
        self._write(rf"\subsection*{{{_text(text)}}}")

    def paragraph(self, text: str) -> None:
        self._write(_text(text))

    def event(self, when: str, text: str, details: Sequence[str] = ()) -> None:
        self._write(rf"\textbf{{{when.capitalize()}:}} {_text(text)}")
        if details:
            self._write(r"\begin{itemize}", *(rf"\item {_text(line)}" for line in details), r"\end{itemize}")

    def grid(self, grid: Grid) -> None:
        for part in self.slices(grid):
            if part.title:
                self._write(rf"\subsubsection*{{{_text(part.title)}}}")
            is_long = len(part.rows) > _MOST_ROWS_UNBROKEN
            kind = "longtable" if is_long else "tabular"
            self._write(
                rf"\begin{{{kind}}}{{|{'|'.join(self._alignments(part))}|}} \hline",
                _row(part.headings) + r" \hline" + r" \endhead" * is_long,
                *map(_row, part.rows),
                rf"\end{{{kind}}}" + r"\par\medskip" * (not is_long),
            )

    def _alignments(self, grid: Grid) -> list[str]:
        widths = self.widths(grid)
        alignments = ["c" if index in grid.costs else "l" for index in range(len(widths))]
        if (excess := row_width(widths) - self.width) > 0:
            share = max(0.25, (max(widths) - excess) / self.width)
            alignments[widths.index(max(widths))] = (
                rf">{{\raggedright\arraybackslash}}p{{{share:.2f}\linewidth}}"
            )
        return alignments

    def end(self) -> None:
        self._write(r"\end{document}")
        super().end()
