"""Play, watch and render the instruments of a stickslip server.

>>> with Server() as server:
...     cello = server.add("cello", "cello")
...     cello.note(48, 0.8)
"""

from ._connection import Reply, StickslipError, Value
from ._score import Score
from ._server import Server, Voice

__all__ = ["Reply", "Score", "Server", "StickslipError", "Value", "Voice"]
