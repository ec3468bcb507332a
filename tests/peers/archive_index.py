"""Runs cdxj-indexer on each archive in the folder that is named, with the options that follow.

One process does for all, since the tool takes long to start. Prints a JSON object from each file
name to its index, or to null where the tool fails.
"""

import contextlib
import importlib.metadata
import io
import json
import pathlib
import sys

(command,) = importlib.metadata.entry_points(group="console_scripts", name="cdxj-indexer")
folder, options, indexes = pathlib.Path(sys.argv[1]), sys.argv[2:], {}
for path in sorted(folder.iterdir()):
    sys.argv[1:] = [*options, str(path)]
    try:
        with contextlib.redirect_stdout(io.StringIO()) as index:
            command.load()()
        indexes[path.name] = index.getvalue()
    except Exception:  # noqa: BLE001 (a refusal by the peer, of any type, is a result)
        indexes[path.name] = None
print(json.dumps(indexes))
