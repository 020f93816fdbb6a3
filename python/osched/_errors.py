"""The errors that users see."""


class OschedError(ValueError):
    """Something in a model, a file or an argument that the user can mend."""

    __module__ = "osched"
