"""A report as a LaTeX document that compiles by itself, with pdfLaTeX, XeLaTeX or LuaLaTeX."""

from collections.abc import Sequence
from typing import TextIO

from dvtui.formats.text.escaping import latex_text
from dvtui.model.errors import DvtuiError
from dvtui.model.grid import Blank, Grid, Marked
from dvtui.model.network import Network
from dvtui.reports.pages.page import LINES_PER_ANSWER, Page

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
\newcommand{\blank}[1]{\rule[-1.2ex]{0pt}{4ex}\hspace*{#1}}
\renewcommand{\arraystretch}{1.2}
\setlength{\tabcolsep}{4pt}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\setlength{\LTleft}{0pt}
\raggedright
"""
_PICTURE_WIDTH = 480  # In points: that of the text.
_PICTURE_HEIGHT = 260
_MAX_ROWS_UNBROKEN = 25
_EMS_PER_BLANK = 0.6  # For each character that is to be written by hand.


def _cell(cell: str) -> str:
    if isinstance(cell, Blank):
        return rf"\blank{{{len(cell) * _EMS_PER_BLANK:.1f}em}}"
    if isinstance(cell, Marked):
        return rf"\textbf{{{latex_text(cell)}}}"
    return latex_text(cell)


def _row(cells: Sequence[str]) -> str:
    return " & ".join(map(_cell, cells)) + r" \\ \hline"


class LatexPage(Page):
    """A page of LaTeX. `title` opens the document, and `end` closes it.

    Only a page that `has_pictures` needs TikZ, which a small installation of TeX lacks.
    """

    width = 85
    marking = "in bold"

    def __init__(self, out: TextIO, has_pictures: bool = False) -> None:
        super().__init__(out)
        self._has_pictures = has_pictures

    def _write(self, *lines: str) -> None:
        self.out.write("\n" + "\n".join(lines) + "\n")

    def title(self, text: str) -> None:
        self.out.write(_PREAMBLE)
        if self._has_pictures:
            self.out.write("\\usepackage{tikz}\n")
        self.out.write("\\begin{document}\n")
        self._write(rf"\section*{{{latex_text(text)}}}")

    def heading(self, text: str) -> None:
        self._write(rf"\subsection*{{{latex_text(text)}}}")

    def paragraph(self, text: str) -> None:
        self._write(latex_text(text))

    def bullets(self, items: Sequence[str]) -> None:
        lines = [rf"\item {latex_text(item)}" for item in items]
        self._write(r"\begin{itemize}\setlength{\itemsep}{0pt}", *lines, r"\end{itemize}")

    def answer_line(self, label: str) -> None:
        self._write(rf"{latex_text(label)}: \rule[-0.3ex]{{7cm}}{{0.4pt}}")

    def room_to_answer(self) -> None:
        self._write(rf"\nopagebreak\rule{{0pt}}{{{2 * LINES_PER_ANSWER}\baselineskip}}")

    def picture(self, network: Network) -> None:
        from dvtui.reports.drawing import network_figure, tikz  # Only a worksheet waits for them to load.

        try:
            figure = network_figure(network)
        except DvtuiError:
            return
        size = figure.bounds.size
        scale = min(1, _PICTURE_WIDTH / size.real, _PICTURE_HEIGHT / size.imag)
        self._write(rf"\scalebox{{{scale:.2f}}}{{%", tikz(figure) + r"}\par\medskip")

    def event(self, when: str, text: str, details: Sequence[str] = ()) -> None:
        self._write(rf"\textbf{{{when.capitalize()}:}} {latex_text(text)}")
        if details:
            self.bullets(details)

    def grid(self, grid: Grid) -> None:
        for part, widths in self.fitted(grid):
            if part.title:
                self._write(rf"\subsubsection*{{{latex_text(part.title)}}}")
            columns = "{|" + "|".join(self._column_types(part, widths)) + "|}"
            headings = _row(part.headings) + r" \hline"
            rows = map(_row, part.rows)
            if len(part.rows) > _MAX_ROWS_UNBROKEN:
                begin = rf"\begin{{longtable}}{columns} \hline"
                self._write(begin, headings + r" \endhead", *rows, r"\end{longtable}")
            else:
                begin = rf"\begin{{tabular}}{columns} \hline"
                self._write(begin, headings, *rows, r"\end{tabular}\par\medskip")

    def _column_types(self, grid: Grid, widths: list[int]) -> list[str]:
        """Return LaTeX's type for each column. One that was made narrower than its cells wraps."""
        types = []
        for index, (width, needed) in enumerate(zip(widths, grid.widths(), strict=True)):
            if width < needed:
                types.append(rf">{{\raggedright\arraybackslash}}p{{{width / self.width:.2f}\linewidth}}")
            else:
                types.append("c" if index in grid.cost_columns else "l")
        return types

    def end(self) -> None:
        self._write(r"\end{document}")
        super().end()
