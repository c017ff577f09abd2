"""Pictures of a network: one moment as a figure, in SVG or TikZ."""

import html
import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from dvtui.diagnosis.explain import format_route
from dvtui.diagnosis.trace import find_destination
from dvtui.formats.files import expanded, path_text, replacing
from dvtui.formats.saving import holds_something, keep_old_file
from dvtui.formats.text.escaping import latex_text
from dvtui.layout.figure import Arrowhead, Figure, Mark, Panel, Stroke, Text, figure_of, text_size
from dvtui.layout.scene import Forwarding, Scene
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.destinations import origin_kind
from dvtui.model.errors import DvtuiError
from dvtui.model.names import sorted_names
from dvtui.model.network import Network, ordered_links
from dvtui.model.numbers import describe_time
from dvtui.model.scenario import as_list
from dvtui.model.words import join_words, printable
from dvtui.simulation.arguments import Source, as_name, as_scenario
from dvtui.simulation.player import play
from dvtui.simulation.state import State

FORMAT_BY_SUFFIX = {".svg": "svg", ".tex": "tikz"}

_SIGNATURE = "Drawn by dvtui."
_CORNER_RADIUS = 5
_SVG_SHADES = {"black": "#000", "gray": "#777", "white": "#fff"}
_TIKZ_ANCHORS = {"start": "base west", "middle": "base", "end": "base east"}
_TEX_POINTS_OF_MARGIN = 2

# Where TikZ is not loaded yet, the file makes a document of itself, on a page that fits the figure.
_TIKZ_FILE = r"""%% %(signature)s Compile it alone, or \input it after \usepackage{tikz}.
\ifdefined\tikzpicture
  \def\dvtuiend{}
\else
  \documentclass{article}
  \usepackage[paperwidth=%(width).0fpt,paperheight=%(height).0fpt,margin=0pt]{geometry}
  \usepackage{tikz}
  \ifdefined\Umathcode\else\usepackage[T1]{fontenc}\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}\fi
  \pagestyle{empty}
  \def\dvtuiend{\end{document}}
  \begin{document}\noindent
\fi
\providecommand{\glyph}[2]{{\tiny[U+#1]}}%%
%(picture)s%%
\dvtuiend
"""


def draw(
    scenario: Source,
    path: str | os.PathLike[str],
    *,
    do: Iterable[Action | str] | Action | str = (),
    to: str | None = None,
    **settings: object,
) -> tuple[str, ...]:
    """Write a figure of a network, as SVG or TikZ (`.tex`). Returns a notice if an old file was kept.

    Args:
        scenario: As for `Simulation`. Its script is played, and then `do`; with neither, one `converge`.
        path: The file to write.
        do: Actions that lead to the moment to draw.
        to: A destination. The figure then has each node's cost and next hop, and any loop.
        settings: Any settings, which override the scenario's.
    """
    target = path_text(path, "the file to write")
    format = figure_format(target)
    chosen = as_scenario(scenario, settings)
    script = (*chosen.script, *as_list(do)) or (actions.Converge(),)
    state = play(replace(chosen, script=script)).session.state
    return save_figure(figure_text(state, as_name(to), format), target)


def figure_format(path: str | Path) -> str:
    """Return the format that a file's suffix names."""
    format = FORMAT_BY_SUFFIX.get(Path(path).suffix.casefold())
    if format is None:
        raise DvtuiError("a figure is written as SVG or TikZ", "End the name in .svg or .tex.", str(path))
    return format


def save_figure(text: str, path: str | Path) -> tuple[str, ...]:
    """Write a figure's text. A file that dvtui did not draw is kept as a backup, with a notice."""
    target = expanded(path)
    with replacing(path) as file:
        file.write(text)
        if holds_something(target) and _SIGNATURE.encode() not in target.read_bytes():
            return (keep_old_file(target, "dvtui did not draw it"),)
    return ()


def figure_text(state: State, destination: str | None, format: str) -> str:
    """Return a file that shows the network as it is now, with the routes to a destination if one is named."""
    figure = network_figure(state.network) if destination is None else _routes_figure(state, destination)
    if format == "svg":
        return "".join(f"{line}\n" for line in _svg(figure))
    size = figure.bounds.grown(_TEX_POINTS_OF_MARGIN).size
    parts = {"signature": _SIGNATURE, "width": size.real, "height": size.imag, "picture": tikz(figure)}
    return _TIKZ_FILE % parts


def network_figure(network: Network) -> Figure:
    """Return the figure of the nodes and links alone."""
    return figure_of(Scene(network), {}, list(_describe_network(network)))


def _routes_figure(state: State, typed: str) -> Figure:
    engine = state.engine
    network = state.network
    name = find_destination(engine, typed)
    destination = network.hosts.get(name, name)
    routes = engine.routes_to(destination)
    origins = engine.origins.get(destination, ())
    scene = Scene(network, destination=destination, route=routes.get, origins=origins)

    def describe_route(node: str) -> str:
        route = routes.get(node)
        if not network.nodes[node].up:
            return "down"
        if node == destination:
            return "0"
        is_own = route is not None and route.next_hop == node
        return format_route(route, origin_kind(network, node, destination) if is_own else None)

    title = f"Routes to {destination} at {describe_time(state.now, state.is_async)}."
    caption = " ".join([title, *_describe_loops(scene), *_describe_network(network)])
    return figure_of(scene, {node: describe_route(node) for node in network.nodes}, [caption])


def _describe_loops(scene: Scene) -> Iterator[str]:
    forwarding = Forwarding(scene, scene.network.nodes)
    unnamed = sorted_names(forwarding.on_loop)
    while unnamed:
        loop = [unnamed[0]]
        while (hop := forwarding.next_hop(loop[-1])) and hop != loop[0]:
            loop.append(hop)
        unnamed = [name for name in unnamed if name not in loop]
        yield f"Loop: {' → '.join([*loop, loop[0]])}."


def _describe_network(network: Network) -> Iterator[str]:
    down = [name for name, node in network.nodes.items() if not node.up]
    down += [str(link) for link in ordered_links(network) if not link.up]
    if down:
        yield f"Down: {join_words(down)}."
    if any(link.cost_from(link.a) != link.cost_from(link.b) for link in network.links.values()):
        yield "Where a link has two costs, each node pays the one nearer to it."


# SVG


def _svg(figure: Figure) -> Iterator[str]:
    corner, _ = figure.bounds.corners()
    size = figure.bounds.size
    area = f'x="{corner.real:.1f}" y="{corner.imag:.1f}" width="{size.real:.1f}" height="{size.imag:.1f}"'
    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{size.real:.0f}pt" height="{size.imag:.0f}pt" '
        f'viewBox="{_svg_point(corner)} {_svg_point(size)}" '
        'font-family="Helvetica, Arial, sans-serif">'
    )
    yield f"  <!-- {_SIGNATURE} -->"
    yield f'  <rect {area} fill="#fff"/>'
    yield from (f"  {_svg_element(mark)}" for mark in figure.marks)
    yield "</svg>"


def _svg_point(point: complex) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"


def _svg_outline(width: float, shade: str, is_dashed: bool) -> str:
    dashes = ' stroke-dasharray="3 3"' if is_dashed else ""
    return f' stroke="{_SVG_SHADES[shade]}" stroke-width="{width}"{dashes}' if width else ""


def _svg_element(mark: Mark) -> str:
    match mark:
        case Stroke(curve, width, shade, is_dashed):
            start, control, end = map(_svg_point, curve)
            return (
                f'<path d="M {start} Q {control} {end}" fill="none"{_svg_outline(width, shade, is_dashed)}/>'
            )
        case Arrowhead(corners):
            return f'<polygon points="{" ".join(map(_svg_point, corners))}"/>'
        case Panel(rectangle, fill, border, is_dashed):
            corner, _ = rectangle.corners()
            return (
                f'<rect x="{corner.real:.1f}" y="{corner.imag:.1f}" width="{rectangle.size.real:.1f}" '
                f'height="{rectangle.size.imag:.1f}" rx="{_CORNER_RADIUS}" fill="{_SVG_SHADES[fill]}"'
                f"{_svg_outline(border, 'black', is_dashed)}/>"
            )
        case Text(_, text, size, shade, is_bold, anchor):
            weight = ' font-weight="bold"' if is_bold else ""
            return (
                f'<text x="{mark.baseline.real:.1f}" y="{mark.baseline.imag:.1f}" font-size="{size}" '
                f'text-anchor="{anchor}" fill="{_SVG_SHADES[shade]}"{weight}>'
                f"{html.escape(printable(text))}</text>"
            )


# TikZ


def tikz(figure: Figure) -> str:
    r"""Return the figure as a `tikzpicture`. The document must define `\glyph`, as for `latex_text`."""
    low, high = map(_tikz_point, figure.bounds.corners())
    lines = [rf"\useasboundingbox {low} rectangle {high};", *map(_tikz_command, figure.marks)]
    body = "".join(f"  {line}\n" for line in lines)
    return "\\begin{tikzpicture}[x=1pt, y=-1pt, inner sep=0pt]\n" + body + "\\end{tikzpicture}"


def _tikz_point(point: complex) -> str:
    return f"({point.real:.1f},{point.imag:.1f})"


def _tikz_outline(width: float, shade: str, is_dashed: bool) -> str:
    return f"draw={shade}, line width={width}pt{', dashed' if is_dashed else ''}" if width else "draw=none"


def _tikz_command(mark: Mark) -> str:
    match mark:
        case Stroke((start, control, end), width, shade, is_dashed):
            cubic = (start, (start + 2 * control) / 3, (end + 2 * control) / 3, end)
            path = "{} .. controls {} and {} .. {}".format(*map(_tikz_point, cubic))
            return rf"\path[{_tikz_outline(width, shade, is_dashed)}] {path};"
        case Arrowhead(corners):
            return rf"\fill {' -- '.join(map(_tikz_point, corners))} -- cycle;"
        case Panel(rectangle, fill, border, is_dashed):
            style = f"{_tikz_outline(border, 'black', is_dashed)}, rounded corners={_CORNER_RADIUS}pt"
            return (
                rf"\path[fill={fill}, {style}] {' rectangle '.join(map(_tikz_point, rectangle.corners()))};"
            )
        case Text(_, text, size, shade, is_bold, anchor):
            font = rf"\fontsize{{{size}}}{{{size}}}\sffamily" + (r"\bfseries" if is_bold else "")
            place = _tikz_point(mark.baseline)
            content = latex_text(text)
            if "\\glyph{" in content:  # A character's code is far wider than the character.
                content = rf"\resizebox{{{text_size(text, size, is_bold).real:.1f}pt}}{{!}}{{{content}}}"
            style = f"anchor={_TIKZ_ANCHORS[anchor]}, text={shade}, font={font}"
            return rf"\node[{style}] at {place} {{{content}}};"
