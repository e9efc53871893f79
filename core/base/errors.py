"""The errors of Rigid Fold. Each carries a notice, with the place that it is about."""

from .messages import Notice, Place


class RigidFoldError(Exception):
    """The base of every error that Rigid Fold raises on purpose."""

    def __init__(self, message: str | Notice, place: Place | None = None) -> None:
        super().__init__(str(message))
        self.notice = message if isinstance(message, Notice) else Notice("error", message, place or Place())
        self.place = self.notice.place


class InputError(RigidFoldError, ValueError):
    """A file, structure or argument is wrong. The message names the cause, the place and the fix."""


class LockedError(RigidFoldError):
    """A motion was needed, but the structure cannot move."""


class Cancelled(RigidFoldError):
    """The caller's ``cancel`` function asked to stop."""
