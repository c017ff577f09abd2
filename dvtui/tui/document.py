"""The file behind a session: what is unsaved, what a save should hold, and the save itself."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import Enum
from pathlib import Path

from dvtui.formats.files import expanded, fingerprint
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import apply_edit
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario, file_origin
from dvtui.model.settings import with_settings
from dvtui.model.words import join_words, printable
from dvtui.simulation.group import Group
from dvtui.simulation.journal import ActionRecord, Journal, SourcedAction, is_step
from dvtui.simulation.player import refusal_of
from dvtui.simulation.session import Session

YAML_SUFFIXES = (".yaml", ".yml")


class Content(Enum):
    """What a save writes. Each value is its label in the form."""

    NETWORK = "the current network"
    EDITS = "your edits, keeping the file's script"
    SESSION = "the whole session"


class Document:
    """Knows which YAML file a session belongs to, and which of the user's edits that file holds."""

    def __init__(self, session: Session, name: str) -> None:
        self._session = session
        script = session.scenario.script
        self.is_saved_session = bool(script) and not any(action.kind == "note" for action in script)
        """Whether the file has a script without notes, which is played as soon as the file is opened."""
        self._resumed_history = Journal()
        self.title = _title_of(name)
        origin = file_origin(session.scenario)
        self.file = Path(origin.file) if origin.file and origin.format == "yaml" else None
        self.fingerprint = fingerprint(self.file) if self.file else None
        """That of the file, when it was opened or last saved."""
        self.last_content: Content | None = None
        """What the last save wrote."""
        self._unfinished_replay: Sequence[SourcedAction] = ()
        self._edits_replayed: list[SourcedAction] = []
        self._saved_state: object = None
        self._saved_edits: list[Action] | None = None
        self.mark_saved()

    # Unsaved work

    @property
    def unsaved(self) -> bool:
        """Whether the user's edits differ from those last saved. Edits that cancel out do not count."""
        return self.edited_state() != self._saved_state and self._edits() != self._saved_edits

    def edited_state(self) -> object:
        """Return a value that differs whenever the edits have a different result, now or later."""
        state = self._session.state
        return state.network, state.settings, state.scheduled_actions, self.edits_ahead()

    def edits_ahead(self) -> list[Action]:
        """Return the edits that a rewind has undone and a step would replay."""
        rewound = _edits_among(record for _, record in self._session.timeline.actions_ahead())
        return [edit for edit, _ in rewound + self._edits_not_replayed()]

    def own_edits(self) -> list[Action]:
        """Return the user's edits, those ahead of a rewind included."""
        return [edit for edit, by_user in self._timeline_edits() + self._edits_not_replayed() if by_user]

    def _timeline_edits(self) -> list[SourcedAction]:
        return _edits_among(record for _, record in self._session.timeline.journal.actions())

    def _edits(self) -> list[Action]:
        """Return the edits that need saving. A lesson's are in its file, whichever part is showing."""
        if not self.is_saved_session:
            return self.own_edits()
        return [edit for edit, _ in self._timeline_edits() + self._edits_not_replayed()]

    def mark_resumed(self) -> None:
        """Note that the script of a saved session has just been played."""
        self._resumed_history = self._session.timeline.bookmark()
        self.mark_saved()

    @property
    def is_as_resumed(self) -> bool:
        """Whether this is a saved session, to which the user has added no edit and no step."""
        if not self.is_saved_session or self.unsaved or self.last_content:
            return False
        return not (self.own_edits() or self._has_own_steps())

    def mark_saved(self) -> None:
        """Count all edits so far as saved."""
        self._saved_state = self.edited_state()
        self._saved_edits = self._edits()

    def mark_unsaved(self) -> None:
        """Count the session as unsaved until the next save, whatever is undone."""
        self._saved_state = None
        self._saved_edits = None

    def keep_unfinished_replay(self, script: Sequence[SourcedAction]) -> None:
        """Count a script whose replay failed as the session, until the user makes another edit."""
        self._unfinished_replay = script
        self._edits_replayed = self._timeline_edits()

    def _is_replay_unfinished(self) -> bool:
        return bool(self._unfinished_replay) and self._timeline_edits() == self._edits_replayed

    def _edits_not_replayed(self) -> list[SourcedAction]:
        if not self._is_replay_unfinished():
            return []
        return _edits_among(self._unfinished_replay)[len(self._edits_replayed) :]

    # What to save

    def contents(self) -> list[Content]:
        """Return what can be saved. The first is the one that loses least."""
        contents = [Content.NETWORK, Content.SESSION]
        if self._with_own_edits() is not None:
            contents.insert(0 if self.file else len(contents), Content.EDITS)
        if (
            self._needs_script()
            or self.last_content is Content.SESSION
            or (self.is_saved_session and (contents[0] is not Content.EDITS or self._has_own_steps()))
        ):
            contents.remove(Content.SESSION)
            contents.insert(0, Content.SESSION)
        return contents

    def left_out(self, content: Content) -> str:
        """Return what a save would leave out, such as 'the steps so far'; or nothing."""
        if content is Content.SESSION:
            return ""
        lost = []
        if self._session.timeline.can_step_back:
            lost.append("the steps so far")
        if content is Content.NETWORK and self._needs_script():
            lost.append("the edits that are scheduled or rewound")
        if content is Content.NETWORK and self._session.scenario.script:
            lost.append("the file's script")
        return join_words(lost) if lost else ""

    def _needs_script(self) -> bool:
        """Return whether the user has edits that no network can hold: scheduled, or ahead of a rewind."""
        own_edits = self.own_edits()
        if any(edit in own_edits for edit in self.edits_ahead()):
            return True
        return bool(self._session.state.scheduled_actions) and any(e.kind == "schedule" for e in own_edits)

    def _has_own_steps(self) -> bool:
        timeline = self._session.timeline
        shared = timeline.journal.shared_length(self._resumed_history)
        return any(is_step(record) and start + record.length > shared for start, record in timeline.journal)

    def _with_own_edits(self) -> Scenario | None:
        """Return the file's scenario with the user's edits, or None if its script rules that out."""
        scenario = self._session.scenario
        edits = self.own_edits()
        if not scenario.script or any(edit.kind == "schedule" for edit in edits):
            return None
        # A saved session reopens after its script, which must not undo the edits.
        scripted = {_subject_of(action.effect) for action in scenario.script}
        if self.is_saved_session and any(_subject_of(edit) in scripted for edit in edits):
            return None
        try:
            edited = _with_edits(scenario, edits)
        except DvtuiError:
            return None
        return None if refusal_of(edited) else edited

    def script(self) -> Sequence[SourcedAction]:
        """Return actions that do the whole session again. They pass a rewind if edits lie ahead."""
        if self._is_replay_unfinished():
            return self._unfinished_replay
        return self._session.timeline.script(with_future=bool(self.edits_ahead()))

    def replay(self) -> Scenario:
        """Return the opened network, and a script of the session."""
        return self._session.replay_scenario([action for action, _ in self.script()])

    def whole_session(self) -> Scenario:
        """Return the replay as a person would write it."""
        scenario = self.replay()
        if self._session.scenario.script:
            return replace(scenario, script=self._continuing_the_script(scenario.script))
        # Edits before the first step define round 0, so they belong in the network.
        script = scenario.script
        setup = 0
        for index, action in enumerate(script):
            if action.kind == "reset":
                setup = index + 1
            elif action.kind not in ("edit", "setting"):
                break
        return replace(_with_edits(scenario, list(script[:setup])), script=script[setup:])

    def _continuing_the_script(self, replay: tuple[Action, ...]) -> tuple[Action, ...]:
        """Return the replay in the file's own words, `expect` lines included, as far as it follows them."""
        resumed = tuple(action for action, _ in self._resumed_history.script(self._resumed_history.end))
        script = self._session.scenario.script
        if not resumed or replay[: len(resumed) - 1] != resumed[:-1]:
            return replay
        last = resumed[-1]
        match replay[len(resumed) - 1 :]:
            case (action, *rest) if action == last:
                return (*script, *rest)
            case (actions.Step(count, by_message=False), *rest) if isinstance(last, actions.Step):
                if count > last.count and not last.by_message:  # The user's steps continue the script's.
                    return (*script, actions.Step(count - last.count), *rest)
        return replay

    # Saving

    def is_own_file(self, path: Path) -> bool:
        """Return whether the path leads to the file that is open."""
        return self.file is not None and os.path.realpath(path) == os.path.realpath(self.file)

    def conflict_at(self, path: Path) -> str:
        """Return why the user must agree before the path is written, or nothing."""
        if not self.is_own_file(path):
            return f"{path} exists." if fingerprint(path) else ""
        if fingerprint(path) in (None, self.fingerprint):
            return ""
        return f"{path} has changed on disk since it was opened. That version will be kept as a .bak file."

    def save(self, path: Path, content: Content | None = None) -> list[str]:
        """Write the file, and return notices for the user. `content` defaults to what loses least."""
        contents = self.contents()
        content = content if content in contents else contents[0]
        scenario = self._session.current_scenario()
        if content is Content.SESSION:
            scenario = self.whole_session()
        elif content is Content.EDITS:
            scenario = self._with_own_edits() or scenario
        from dvtui.formats.saving import save_scenario  # It is slow to import.

        is_own = self.is_own_file(path)
        opened_as = (self.fingerprint or "no file") if is_own else None
        notices = list(save_scenario(scenario, path, opened_as=opened_as))
        if not is_own and path.suffix.lower() not in YAML_SUFFIXES:
            if self.unsaved:
                notices.append("That is only an export: to keep your changes, save as .yaml too")
            return notices
        self.file = path
        self.title = _title_of(path.name)
        self.fingerprint = fingerprint(path)
        self.last_content = content
        if content is Content.NETWORK and self._needs_script():
            self.mark_unsaved()
            notices.append("Save the whole session to keep all of your edits")
        else:
            self.mark_saved()
        return notices


def typed_path(typed: str) -> Path:
    """Return the path that the user typed, with `~` expanded."""
    if not typed or not typed.isprintable():
        raise DvtuiError("that is not a file name", "Type one, such as lab.yaml")
    return expanded(typed)


def path_to_save(typed: str) -> Path:
    """Return the path that the user typed. A new name without a suffix gets .yaml."""
    path = typed_path(typed)
    if path.name and not path.suffix and not os.path.lexists(path):
        return path.with_suffix(".yaml")
    return path


def _title_of(name: str) -> str:
    path = Path(name)
    title = path.stem if path.suffix in YAML_SUFFIXES else path.name
    return printable(title) or "untitled"


def edits_in(action: Action) -> list[Action]:
    """Return what an action of the timeline changes in the network or the settings, now or later."""
    if isinstance(action, Group):
        return list(action.actions)
    return [action] if action.kind in ("edit", "setting", "schedule") else []


def _edits_among(done: Iterable[SourcedAction | ActionRecord]) -> list[SourcedAction]:
    return [SourcedAction(edit, entry.by_user) for entry in done for edit in edits_in(entry.action)]


def _subject_of(action: Action) -> object:
    """Return a value that is equal for two actions if the later can undo the earlier."""
    if isinstance(action, actions.Set):
        return action.key
    kind = actions.Fail if isinstance(action, actions.Restore) else type(action)
    return kind, frozenset(name.casefold() for name in action.names[:2])


def _with_edits(scenario: Scenario, edits: list[Action]) -> Scenario:
    """Return the scenario with the edits and settings among these actions applied to its start."""
    network = scenario.network
    settings = scenario.settings
    for edit in edits:
        if isinstance(edit, actions.Edit):
            network = apply_edit(network, edit).network
        elif isinstance(edit, actions.Set):
            settings = with_settings(settings, {edit.key: edit.value})
    return replace(scenario, network=network, settings=settings)
