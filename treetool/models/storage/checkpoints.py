"""Reading the checkpoint from which a long training run goes on.

A checkpoint is written in the format of a model file. Its settings identify the run, so that
training is never resumed with other trees or options.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import PathLike, read_text
from treetool.models.storage.file import ModelFile
from treetool.progress import log


def read_checkpoint(path: PathLike | None, identity: Mapping[str, Any]) -> ModelFile | None:
    """Read a checkpoint, or return None if there is none. Its settings must include `identity`."""
    if not path:
        raise UsageError("--resume goes on from a checkpoint beside the model; give -o FILE")
    name = str(path)
    if not Path(name).exists():
        log.info(f"{name}: no checkpoint; starting from the beginning")
        return None
    file = ModelFile.from_text(read_text(name), name)
    saved = file.settings()
    if any(saved.get(key) != value for key, value in identity.items()):
        message = "saved by a run with other trees or settings; give those, or drop --resume"
        raise TreetoolError(message, Place(name))
    return file
