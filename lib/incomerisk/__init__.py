"""Disability income risk: the library behind the book.

The public interface is what each package lists in ``__all__``. Modules whose names begin with an
underscore are private.
"""

from incomerisk._errors import InputError, TooLittleData

__version__ = "0.1.0"
__all__ = ["InputError", "TooLittleData", "__version__"]
