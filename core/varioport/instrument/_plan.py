"""The types of an upload (request, plan, change), and the loop that sends and reads back."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from varioport._report import Report
from varioport.errors import CapacityError, InstrumentError
from varioport.findings import Finding, FindingType, Impact, Message, Text, Wording, count_of
from varioport.instrument._link import Identity
from varioport.model import Airspace, Coverage, Dataset, Item, Kind, Position

_ROUNDS = 4
_NOT_READ_BACK = FindingType(
    "not-read-back", Impact.FAILURE, "{count} did not read back right after {tries} tries"
)
_FULL = FindingType(
    "instrument-full", Impact.FAILURE, "it holds only {items}, so it is left as it was"
)
_WRITING = {
    Kind.WAYPOINTS: Message("Writing waypoints"),
    Kind.ROUTES: Message("Writing routes"),
    Kind.AIRSPACES: Message("Writing airspaces"),
    Kind.TRACKS: Message("Writing tracks"),
}


class Refused(InstrumentError):
    """The instrument will not take one item, which need not stop the others."""


class Full(CapacityError):
    """The instrument has refused more than `capacity` items of a kind, which it did not say before.

    `undo` plans the way back to what it held. The core carries that out, remembers the capacity
    for this unit, and gives it in each later `Request`.
    """

    def __init__(self, kind: Kind, capacity: int, undo: Callable[[], "Plan"]) -> None:
        super().__init__(_FULL(items=count_of(capacity, kind)))
        self.kind, self.capacity, self.undo = kind, capacity, undo


@dataclass(frozen=True)
class Request:
    """How a driver is to plan an upload.

    `options` holds the device's write options. `replace` names the kinds whose other items are
    removed. `fit` says what happens if not all fits; `auto` keeps all if it can, and else the
    nearest. `restoring` asks for the items just as they are given, and `backup_identity` is the
    unit that they were backed up from. `ground` has the terrain's height under waypoints without
    an elevation. `capacity` has what an earlier `Full` has shown this unit to hold.

    `superseded` are stored airspaces of earlier uploads, as the driver has read them. The dataset
    has all of them that are still wanted, so the others are to be removed.
    """

    options: Mapping[str, Any]
    replace: Collection[Kind] = ()
    tolerance: float = 1000.0
    _: KW_ONLY
    fit: str = "all"
    restoring: bool = False
    backup_identity: Identity | None = None
    ground: Mapping[Position, float] = field(default_factory=dict)
    capacity: Mapping[Kind, int] = field(default_factory=dict)
    superseded: Collection[Airspace] = ()

    @property
    def fit_nearest(self) -> bool:
        """Whether what lies farthest from the dataset's focus may be left out."""
        return self.fit != "all"

    @property
    def fit_widest(self) -> bool:
        """Whether to cut airspace off at the widest radius that fits. It implies `fit_nearest`."""
        return self.fit == "widest"


class Action(StrEnum):
    """What a plan does to one item."""

    ADD = "add"
    UPDATE = "update"
    REMOVE = "remove"
    KEEP = "keep"


class State(StrEnum):
    """How far one change of a plan has got."""

    NOT_SENT = "not sent"
    UNCONFIRMED = "sent but not confirmed"
    FAILED = "sent but refused or lost"
    DONE = "done and confirmed"


class Verification(StrEnum):
    """How a driver checks what it wrote, from the strongest evidence to the weakest."""

    READ_BACK = "read back"  # the instrument itself lists what it holds
    ECHO = "echo"  # the instrument accepts each command, but cannot list the result
    FILE = "file"  # the files on its drive are read back; the instrument was not asked


@dataclass(eq=False)
class Change:
    """One item of a plan. The driver keeps `state` true, so that a failure can be told truly.

    `sources` are the items of the source that it stands for. A change `needs_consent` if it
    overwrites something that the user did not name. The core then asks first, as for a removal.
    """

    action: Action
    kind: Kind
    name: str
    facts: Mapping[str, Text] = field(default_factory=dict)
    state: State = State.NOT_SENT
    sources: tuple[Item, ...] = ()
    needs_consent: bool = False

    def __post_init__(self) -> None:
        # A driver may give these as text, and the core tells them by identity.
        self.action, self.kind, self.state = Action(self.action), Kind(self.kind), State(self.state)


class Gauge(NamedTuple):
    """How much of one store is used. `capacity` is None where no document gives it."""

    name: str
    used: int
    capacity: int | None

    def render(self, wording: Wording) -> str:
        """`3 of 150 CTRs`, in a front end's words."""
        name = Message.declared(self.name)
        if self.capacity is None:
            return wording.render(Message("{used} {name}", used=self.used, name=name))
        return wording.render(
            Message("{used} of {capacity} {name}", **self._asdict() | {"name": name})
        )

    def __str__(self) -> str:
        return self.render(Wording())


@dataclass(frozen=True)
class Plan:
    """The changes that an upload would make, and the function `apply` that makes them.

    `result` is what the items sent become, and `memory` is its use afterwards. For a preview,
    `untouched` has the stored airspaces that stay beside them.

    If `apply` erases in order to rewrite, `rewrites` holds all that those kinds must hold in the
    end. The core stores that first, so that an interrupted run can be finished. A kept item that
    is not written again is `DONE` from the start.

    `replaces` has the files that `apply` overwrites, with what they hold now. The core asks first,
    and keeps a copy of each. `amends` has Varioport's own files, and those that it changes at the
    user's request, such as a profile. The core keeps a copy of these without asking.

    `claims` are findings that hold only once the plan is applied, such as what is then loaded, or
    the next step on the instrument. The core reports them after a success, and not otherwise.
    """

    changes: Sequence[Change]
    apply: Callable[[], None]
    _: KW_ONLY
    result: Dataset = field(default_factory=Dataset)
    left_out: Dataset = field(default_factory=Dataset)
    untouched: Dataset = field(default_factory=Dataset)
    memory: Sequence[Gauge] = ()
    coverage: Coverage | None = None
    rewrites: Mapping[Kind, Sequence[Any]] = field(default_factory=dict)
    replaces: Mapping[str, bytes] = field(default_factory=dict)
    amends: Mapping[str, bytes] = field(default_factory=dict)
    verification: Verification = Verification.READ_BACK
    claims: Sequence[Finding] = ()

    @classmethod
    def joined(cls, plans: Sequence["Plan"]) -> "Plan":
        """A plan that applies these plans one after the other."""

        def apply() -> None:
            refusals = []
            for plan in plans:
                try:
                    plan.apply()
                except Refused as refusal:
                    refusals.append(refusal)
            if refusals:
                raise _all_of(refusals)

        return cls(
            [change for plan in plans for change in plan.changes],
            apply,
            result=sum((plan.result for plan in plans), Dataset()),
            left_out=sum((plan.left_out for plan in plans), Dataset()),
            untouched=sum((plan.untouched for plan in plans), Dataset()),
            memory=[gauge for plan in plans for gauge in plan.memory],
            coverage=next((plan.coverage for plan in plans if plan.coverage), None),
            rewrites={kind: items for plan in plans for kind, items in plan.rewrites.items()},
            replaces={name: data for plan in plans for name, data in plan.replaces.items()},
            amends={name: data for plan in plans for name, data in plan.amends.items()},
            claims=[claim for plan in plans for claim in plan.claims],
            verification=max(
                (plan.verification for plan in plans),
                key=list(Verification).index,
                default=Verification.READ_BACK,
            ),
        )

    def doing(self, *actions: Action) -> list[Change]:
        """The changes that have one of these actions."""
        return [change for change in self.changes if change.action in actions]


class Step(NamedTuple):
    """One change for `deliver`: how to send it, and whether a read-back shows that it arrived."""

    change: Change
    send: Callable[[], None]
    arrived: Callable[[Any], bool]


def deliver(steps: Sequence[Step], read_back: Callable[[], Any], report: Report) -> None:
    """Send, read back, and resend what was lost. A refusal is raised once the others are done."""
    missing = list(steps)
    refusals: dict[Change, Refused] = {}
    for step in steps:
        step.change.state = State.NOT_SENT
    for _ in range(_ROUNDS):
        if not missing:
            return
        try:
            for number, step in enumerate(missing, 1):
                step.change.state = State.UNCONFIRMED
                try:
                    step.send()
                except Refused as refusal:
                    refusals[step.change] = refusal
                report.show_progress(_WRITING[step.change.kind], number, len(missing))
        except CapacityError:
            _verify(steps, read_back())
            raise
        missing = _verify(steps, read_back())
    if any(step.change not in refusals for step in missing):
        raise InstrumentError(_NOT_READ_BACK(count=len(missing), tries=_ROUNDS))
    if missing:
        raise _all_of([refusals[step.change] for step in missing])


def _all_of(refusals: Sequence[Refused]) -> Refused:
    return (
        refusals[0] if len(refusals) == 1 else Refused(Message("{causes}", causes=list(refusals)))
    )


def _verify(steps: Sequence[Step], found: Any) -> list[Step]:
    for step in steps:
        if step.arrived(found):
            step.change.state = State.DONE
        elif step.change.state is not State.NOT_SENT:
            step.change.state = State.FAILED
    return [step for step in steps if step.change.state is not State.DONE]
