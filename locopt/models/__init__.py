"""The models, one a file."""

from locopt.models.base import Model
from locopt.models.weber import Weber

MODELS: dict[str, type[Model]] = {model.name: model for model in (Weber,)}
