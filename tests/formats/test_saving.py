import errno
import io
import os
import stat
from dataclasses import replace

import pytest

from dvtui import Simulation
from dvtui.formats.files import fingerprint
from dvtui.formats.loading import load
from dvtui.formats.saving import save, save_scenario
from dvtui.model import actions
from dvtui.model.errors import DvtuiError
from dvtui.model.network import Link, Network
from dvtui.model.scenario import Scenario, file_origin
from tests.formats.reading import FIXTURES

NEW = Scenario(Network([Link("X", "Y", 2)]))
PLAIN = "links: [[A, 'B #1']]\n"
COMMENTED = "links: [[A, B]] # mine\n"


@pytest.fixture
def file(tmp_path):
    (file := tmp_path / "net.yaml").write_text(PLAIN)
    return file


def contents(folder):
    return {file.name: file.read_text("utf-8") for file in folder.iterdir()}


@pytest.mark.parametrize(
    ("name", "format"), [("a", "yaml"), ("a.GraphML", "graphml"), ("a.gv", "dot"), ("a.csv", "edges")]
)
def test_the_suffix_chooses_the_format(tmp_path, name, format):
    for _ in range(2):
        assert save(NEW, tmp_path / name) == ()
    assert file_origin(load(tmp_path / name)).format == format
    assert list(contents(tmp_path)) == [name]


def test_a_suffix_that_would_mislead_is_refused(tmp_path):
    with pytest.raises(DvtuiError, match=r"does not write \.gml"):
        save(NEW, tmp_path / "a.gml")


def test_permissions_and_links_are_kept(file):
    file.chmod(0o640)
    (link := file.with_name("link.yaml")).symlink_to(file.name)
    assert save(NEW, link) == ()
    assert link.is_symlink()
    assert load(file) == NEW
    assert stat.S_IMODE(file.stat().st_mode) == 0o640


@pytest.mark.parametrize("old", [PLAIN, COMMENTED])
def test_a_full_disk_changes_nothing(file, monkeypatch, old):
    def no_space(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    file.write_text(old)
    monkeypatch.setattr(os, "fsync", no_space)
    with pytest.raises(DvtuiError, match=r"no space left on device\. Nothing was changed"):
        save(NEW, file)
    assert contents(file.parent) == {"net.yaml": old}


@pytest.mark.skipif(os.name != "posix" or os.geteuid() == 0, reason="root may write anywhere")
@pytest.mark.parametrize("locked", ["net.yaml", "."])
def test_what_is_read_only_stays_as_it_is(file, locked):
    (file.parent / locked).chmod(0o555)
    with pytest.raises(DvtuiError, match="Nothing was changed"):
        save(NEW, file)
    assert contents(file.parent) == {"net.yaml": PLAIN}


@pytest.mark.parametrize(("name", "message"), [("no/a.yaml", "Create its folder"), (".", "it is a folder")])
def test_a_bad_path_is_refused(tmp_path, name, message):
    with pytest.raises(DvtuiError, match=message):
        save(NEW, tmp_path / name)


@pytest.mark.parametrize(
    ("name", "old", "reason"),
    [
        ("net.yaml", COMMENTED, "the new one lacks its comments"),
        ("net.yaml", "nodes: [A]\nscript: [step]\n", "the new one lacks its script"),
        ("net.yaml", "links: [[A, B\n", "it could not be read"),
        ("net.dot", "graph { a -- b [color=red] }", "it may hold more than the new one"),
    ],
)
def test_what_would_be_lost_is_kept(tmp_path, name, old, reason):
    (file := tmp_path / name).write_text(old)
    file.chmod(0o600)
    assert save(NEW, file) == (f"Kept the old file as {name}.bak, because {reason}.",)
    assert contents(tmp_path)[f"{name}.bak"] == old
    assert stat.S_IMODE((tmp_path / f"{name}.bak").stat().st_mode) == 0o600
    assert load(file).network == NEW.network


def test_an_earlier_backup_is_kept_too(file):
    for old in (COMMENTED, COMMENTED, COMMENTED + "# more\n"):
        file.write_text(old)
        save(NEW, file)
    backups = {name: text for name, text in contents(file.parent).items() if name != file.name}
    assert backups == {"net.yaml.bak": COMMENTED, "net.yaml.2.bak": COMMENTED + "# more\n"}


def test_a_longer_script_loses_nothing(file):
    file.write_text("nodes: [A]\nscript: [step]\n")
    assert save(replace(NEW, script=(actions.Step(), actions.Reset())), file) == ()


@pytest.mark.parametrize(
    "imported", [file for file in FIXTURES if file.suffix != ".yaml"], ids=lambda f: f.name
)
def test_yaml_is_never_written_over_an_imported_file(tmp_path, imported):
    (copy := tmp_path / imported.name).write_bytes(imported.read_bytes())
    with pytest.raises(DvtuiError, match="YAML will not be written over it"):
        save(load(copy), copy, format="yaml")
    assert contents(tmp_path) == {imported.name: imported.read_text("utf-8")}


def test_a_fingerprint_follows_the_content(file):
    before = fingerprint(file)
    file.write_text(PLAIN)
    assert fingerprint(file) == before
    file.write_text(PLAIN.replace("A", "C"))
    assert fingerprint(file) not in (before, None)
    assert fingerprint(file.with_name("missing")) is None


def test_a_file_that_changed_on_disk_is_kept(file):
    opened_as = fingerprint(file)
    assert save_scenario(NEW, file, opened_as=opened_as) == ()
    opened_as = fingerprint(file)
    file.write_text(PLAIN)
    assert save_scenario(NEW, file, opened_as=opened_as) == (
        "Kept the old file as net.yaml.bak, because it has changed on disk since it was opened.",
    )
    assert contents(file.parent)["net.yaml.bak"] == PLAIN


def test_a_network_alone_can_be_saved(file):
    save(NEW.network, file)
    assert load(file) == NEW


@pytest.mark.parametrize(
    "call",
    [
        lambda _: load(None),
        lambda _: load(io.StringIO(PLAIN)),
        lambda file: load(file, cost=3),
        lambda file: load(file, format=3),
        lambda file: load(file, changes=3),
        lambda file: save(Simulation(NEW), file),
        lambda file: save(file, NEW),
        lambda _: save(NEW, None),
        lambda file: save(NEW, file, format=3),
    ],
)
def test_an_argument_of_the_wrong_type_is_refused(file, call):
    with pytest.raises(DvtuiError, match="Pass "):
        call(file)
    assert file.read_text() == PLAIN


@pytest.mark.parametrize(
    ("content", "edit"),
    [
        ("script: [converge, trace A C]", "subnet lan C"),
        ("script: [converge, expect A C 8]", "set destinations A"),
        ("settings: {schedule: sequential}\nscript: [send A B]", "set schedule sync"),
        ("settings: {schedule: sequential}\nscript: [step message]", "set schedule sync"),
        ("settings: {schedule: sequential}\nscript: [lose A B]", "fail A B"),
        ("script: [converge, at 2 fail A B, converge]", "link C D; link D E; link E F"),
    ],
)
def test_a_script_that_an_edit_breaks_is_left_out_and_kept_in_the_backup(file, content, edit):
    file.write_text(old := f"links: [[A, B, 7], [B, C, 1]]\n{content}\n")
    sim = Simulation(load(file))
    for action in edit.split("; "):
        sim.do(action)
    left_out, kept = save(sim.scenario(), file)
    assert left_out.startswith("Left out the script, which would stop at '") and "net.yaml.bak" in kept
    assert (load(file).script, file.with_suffix(".yaml.bak").read_text()) == ((), old)


def test_a_script_of_ones_own_is_saved_with_a_notice_if_it_will_stop(file):
    scenario = replace(NEW, script=["fail X Z"])
    assert save(scenario, file) == ("The script will stop at 'fail X Z': there is no node named 'Z'.",)
    assert load(file) == scenario


def test_the_settings_that_a_file_keeps_follow_its_new_network(file):
    file.write_text("settings: {destinations: [A, C], protocol: rip}\nlinks: [[A, B], [B, C]]\n")
    assert save(Network([("A", "B")]), file) == ()
    assert Simulation(load(file)).converge().converged
    assert "cannot run this network" in save(Network([("A", "B", 20)]), file)[0]


def test_a_file_of_only_a_block_of_links_is_ours(file):
    file.write_text("links: |\n  A B 2\n  B C 2\n")
    assert (file_origin(load(file)).format, load(file).assumptions) == ("yaml", ())
    save(Network([("A", "B", 5), ("B", "C", 2)]), file)
    assert file.read_text() == "links: |\n  A B 5\n  B C 2\n"


@pytest.mark.parametrize("name", ["out.clab.yml", "OUT.CLAB.YAML", "lab.conf", "a.gns3", "a.drawio", "a.tex"])
def test_another_programs_suffix_is_refused_unless_the_file_is_ours(tmp_path, name):
    with pytest.raises(DvtuiError, match=r"End the name in \.yaml"):
        save(NEW, tmp_path / name)
    assert not list(tmp_path.iterdir())
    save(NEW, tmp_path / name, format="yaml")
    save(Network([("X", "Y", 3)]), tmp_path / name)
    assert load(tmp_path / name).network == Network([("X", "Y", 3)])


@pytest.mark.parametrize(
    ("edit", "notices"),
    [
        ("link A B 2", ("The script's 'expect A C 8' no longer holds. Change it in the file.",)),
        ("fail B C", ("The script's 'expect A C 8' no longer holds. Change it in the file.",)),
        ("link C D 1", ()),
    ],
)
def test_a_save_names_an_expectation_that_it_has_made_false(edit, notices, tmp_path):
    path = tmp_path / "lab.yaml"
    path.write_text("links: [[A, B, 7], [B, C, 1]]\nscript: [converge, expect A C 8]\n")
    simulation = Simulation(load(path))
    simulation.do(edit)
    assert save(simulation.network, path) == notices
    assert len(load(path).script) == 2
