class InputError(ValueError):
    """The data or settings cannot be used. The message names the cause, and the remedy if there is one."""


class TooLittleData(InputError):
    """The data is sound, but too short or thin for this part. The message says what it takes."""
