"""`compare` and `sweep` for the library: what the commands print as JSON, as dictionaries and lists."""

from collections.abc import Iterable, Mapping
from typing import Any

from dvtui.analysis.compare import as_own_stage, choose_variants
from dvtui.analysis.compare import compare as run_comparison
from dvtui.analysis.sweep import sweep as run_sweep
from dvtui.engine.routers.router import Router
from dvtui.model.actions import Action
from dvtui.model.errors import check_type
from dvtui.model.language import as_action
from dvtui.model.numbers import parse_whole
from dvtui.model.scenario import as_list, placed_script, with_script
from dvtui.model.settings import setting_key
from dvtui.reports.comparison import comparison_data
from dvtui.reports.ranking import ranking_data
from dvtui.simulation.arguments import Source, as_scenario, check_router


def compare(
    scenario: Source,
    edits: Iterable[Action | str] | Action | str = (),
    *,
    vary: Mapping[str, Iterable[object]] | None = None,
    router: type[Router] | None = None,
    **settings: object,
) -> dict[str, Any]:
    """Run the same edits under several settings, and return what `dvtui compare --format json` prints.

    Args:
        scenario: As for `Simulation`. The edits of its script are the first stages.
        edits: Further edits, each a stage of its own.
        vary: The values to compare, by setting. By default, the usual protocols and horizon rules.
        router: A subclass of `Router`, to compare as well.
        settings: Any settings, which override the scenario's. A protocol or a horizon narrows the default.

    >>> result = compare([("A", "B"), ("B", "C")], "fail A B", vary={"horizon": ["none", "split"]})
    >>> [variant["counted_to_infinity"] for variant in result["stages"][1]["variants"]]
    [True, False]
    """
    check_router(router)
    check_type(vary or {}, Mapping, "vary")
    chosen = as_scenario(scenario, settings)
    varied = {key: as_list(values) for key, values in (vary or {}).items()}
    fixed = {setting_key(key): value for key, value in settings.items() if key != "textbook"}
    variants = choose_variants(varied, fixed)
    script = placed_script(chosen)
    for edit in as_list(edits):
        script += [(action, (None, None)) for action in as_own_stage(as_action(edit))]
    return comparison_data(run_comparison(with_script(chosen, script), variants, router=router))


def sweep(
    scenario: Source,
    *,
    nodes: bool = False,
    limit: int | None = None,
    jobs: int | None = None,
    router: type[Router] | None = None,
    **settings: object,
) -> dict[str, Any]:
    """Fail each link in turn, and return what `dvtui sweep --format json` prints: the worst failure first.

    Args:
        scenario: As for `Simulation`. Its script is not played.
        nodes: Fail each node, instead of each link.
        limit: For how many steps to follow a count to infinity.
        jobs: The most processes to use.
        router: A subclass of `Router`, to run in place of the protocol.
        settings: Any settings, which override the scenario's.

    >>> result = sweep([("A", "B"), ("B", "C"), ("C", "A"), ("C", "D")])
    >>> result["failures"][0]["pairs_cut_off"]
    3
    """
    check_router(router)
    limit = None if limit is None else parse_whole(limit, "limit")
    jobs = None if jobs is None else parse_whole(jobs, "jobs")
    chosen = as_scenario(scenario, settings)
    return ranking_data(run_sweep(chosen, nodes, limit=limit, jobs=jobs, router=router))
