"""A page on the robot, for seeing what it heard, choosing its commands and teaching it.

`bridge` and `link` run in the daemon. The rest runs in a process of lower priority, so that no
browser and no grammar competes with "stop" for the interpreter.
"""

from recognizer.web.bridge import serve

__all__ = ["serve"]
