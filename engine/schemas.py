"""JSON Schemas, made from the models that the engine checks its input with."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from .decide import COMMANDS
from .rules.rulebook.schema import RulebookFile


class _Untitled(GenerateJsonSchema):
    """A field's title would only repeat its name."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def rulebook_schema() -> dict[str, Any]:
    schema = RulebookFile.model_json_schema(schema_generator=_Untitled)
    return {"$schema": _Untitled.schema_dialect, **schema, "title": "Floorwalker rulebook"}


def command_schema(ref_template: str = "#/$defs/{model}") -> dict[str, Any]:
    models = dict.fromkeys(declared.model for declared in COMMANDS.values())
    each, shared = models_json_schema(
        [(model, "validation") for model in models], ref_template=ref_template, schema_generator=_Untitled
    )
    return {"$schema": _Untitled.schema_dialect, "title": "Floorwalker command", "oneOf": list(each.values()), **shared}
